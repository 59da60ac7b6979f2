"""Rows that can go: empty, singleton, redundant and forcing ones."""

from libc.math cimport INFINITY, fabs

from pdq._presolve._lp cimport *
from pdq._presolve._stack cimport *
from pdq._presolve.rules._columns cimport fix

# A row with entries further apart than this may only seem to force its smallest, by rounding.
cdef double FORCING_SPREAD = 1e7
# Along a chain of forcing rows, multipliers can grow until their rounding exceeds the costs. One
# that is this large gets this share to spare, so that rounding turns no reduced cost's sign.
cdef double HUGE_MULTIPLIER = 1e9
cdef double SPARE = 1e-6


def reduce_rows(Lp lp, PostsolveStack stack, int longest):
    """Look at each row that has changed. One longer than `longest` must have been measured."""
    cdef int i
    cdef double tolerance
    cdef Line* row
    with nogil:
        while (i := next_queued(lp, ROW)) != NONE:
            row = &lp.rows[i]
            if row.length == 0:
                tolerance = rounding(row.magnitude)
                if row.lower <= tolerance and row.upper >= -tolerance:
                    lp.remove(ROW, i)
                else:
                    lp.conflict = i
            elif row.length == 1:
                _turn_into_bounds(lp, stack, i)
            elif row.length <= longest or not row.is_stale:
                _compare_with_activity(lp, stack, i)


cdef int _turn_into_bounds(Lp lp, PostsolveStack stack, int i) except -1 nogil:
    cdef Line* row = &lp.rows[i]
    cdef double value = lp.entries[row.first].value
    cdef Interval implied = divided(row.lower, row.upper, value)
    if tighten(lp, stack, row.first, implied, row.magnitude / fabs(value)):
        lp.remove(ROW, i)
    else:
        lp.conflict = i
    return 0


cdef int tighten(Lp lp, PostsolveStack stack, int e, Interval implied, double size) except -1 nogil:
    """Give an entry's column the bounds that its row implies. 0 if they contradict its own."""
    cdef int i = lp.entries[e].line[ROW], j = lp.entries[e].line[COLUMN]
    cdef Line* column = &lp.columns[j]
    cdef Interval both = intersection(column, implied, size)
    cdef Step* step
    if both.lower > both.upper or both.lower >= 1e20 or both.upper <= -1e20:
        return 0
    if implied.lower > column.lower or implied.upper < column.upper:
        step = stack.record(_undo_tighten, lp, i, j)
        step.pivot, step.lower, step.upper = lp.entries[e].value, implied.lower, implied.upper
        step.other = both.lower == both.upper
        stack.keep_line(lp, ROW, i, j)
        lp.set_bounds(COLUMN, j, both.lower, both.upper)
    return 1


cdef void _undo_tighten(const Step* step, const Term* terms, Point* point) noexcept nogil:
    """A multiplier on a bound that came from the row passes to the row, whether or not x is there.

    Asking where x is would be right only at a vertex.
    """
    cdef double z = point.z[step.column], passed = z
    if point.col_side != NULL:
        _pass_side_on(step, terms, point)
    if step.lower > step.col_lower if z > 0 else step.upper < step.col_upper:
        if step.lower == step.col_upper if z > 0 else step.upper == step.col_lower:
            passed = _with_spare(z, point)
        point.z[step.column] = z - passed
        _add_to_dual(step, terms, point, passed / step.pivot)


cdef void _pass_side_on(const Step* step, const Term* terms, Point* point) noexcept nogil:
    """To what gave the bound: a singleton row, or the other column of an equation."""
    cdef int j = step.column, side = pressed_side(point.col_side[j], point.z[j], step.other)
    point.col_side[j] = side
    if side == AT_LOWER and step.lower > step.col_lower or (
        side == AT_UPPER and step.upper < step.col_upper
    ):
        point.col_side[j], side = BASIC, side_times(side, step.pivot)
        if step.begin == step.middle:
            point.row_side[step.row] = side
        else:
            point.col_side[terms[step.begin].index] = side_times(side, -terms[step.begin].value)


cdef int _compare_with_activity(Lp lp, PostsolveStack stack, int i) except -1 nogil:
    cdef Line* row = &lp.rows[i]
    cdef const Activity* activity = lp.activity(i)
    if activity == NULL:
        return 0
    cdef double least = -INFINITY if activity.infinite_below else activity.least
    cdef double most = INFINITY if activity.infinite_above else activity.most
    if _is_tight(least, row.upper, row.magnitude):
        return _force(lp, stack, i, -1)
    if _is_tight(row.lower, most, row.magnitude):
        return _force(lp, stack, i, 1)
    if least > row.upper or most < row.lower:
        lp.conflict = i
    cdef bint needs_lower = least < row.lower - rounding(finite_size(row.lower))
    cdef bint needs_upper = most > row.upper + rounding(finite_size(row.upper))
    if not (needs_lower or needs_upper):
        lp.remove(ROW, i)
    elif row.lower < row.upper:
        lp.set_bounds(
            ROW, i, row.lower if needs_lower else -INFINITY, row.upper if needs_upper else INFINITY
        )
    return 0


cdef inline bint _is_tight(double lower, double upper, double magnitude) noexcept nogil:
    magnitude += finite_size(lower)
    return fabs(lower - upper) <= rounding(magnitude)


cdef int _force(Lp lp, PostsolveStack stack, int i, int sign) except -1 nogil:
    """Only its greatest activity (`sign` 1) or its least (−1) satisfies the row."""
    cdef int e = lp.rows[i].first
    cdef double smallest = INFINITY, largest = 0
    while e != NONE:
        smallest = min(smallest, fabs(lp.entries[e].value))
        largest = max(largest, fabs(lp.entries[e].value))
        e = lp.entries[e].next[ROW]
    if largest > FORCING_SPREAD * smallest:
        return 0
    cdef Step* step = stack.record(_undo_force, lp, i, NONE)
    step.other = sign
    stack.keep_line(lp, ROW, i, NONE)
    lp.remove(ROW, i)
    cdef Py_ssize_t p, begin = step.begin, end = step.middle
    cdef Term term
    cdef Line* column
    for p in range(begin, end):
        term = stack.terms[p]
        column = &lp.columns[term.index]
        fix(lp, stack, term.index, column.upper if sign * term.value > 0 else column.lower)
    return 0


cdef void _undo_force(const Step* step, const Term* terms, Point* point) noexcept nogil:
    """The least multiplier that leaves each reduced cost pressing on its column's bound."""
    cdef double needed, size = 0
    cdef int decisive = NONE
    cdef Py_ssize_t p
    for p in range(step.begin, step.middle):
        needed = step.other * point.z[terms[p].index] / terms[p].value
        if needed > size:
            size, decisive = needed, terms[p].index
    _add_to_dual(step, terms, point, step.other * _with_spare(size, point))
    if point.col_side != NULL and decisive != NONE:
        point.col_side[decisive] = BASIC
        point.row_side[step.row] = AT_LOWER if step.other > 0 else AT_UPPER


cdef inline double _with_spare(double multiplier, const Point* point) noexcept nogil:
    """A basis or a certificate needs its zeros."""
    cdef bint is_interior = point.col_side == NULL and point.scale != 0
    return multiplier * (1 + SPARE * (is_interior and fabs(multiplier) > HUGE_MULTIPLIER))


cdef inline void _add_to_dual(
    const Step* step, const Term* terms, Point* point, double amount
) noexcept nogil:
    cdef Py_ssize_t p
    cdef double change
    cdef double* z
    point.y[step.row] += amount
    for p in range(step.begin, step.middle):
        z, change = &point.z[terms[p].index], terms[p].value * amount
        z[0] = 0 if fabs(z[0] - change) <= rounding(fabs(change)) else z[0] - change
