"""Columns that a row can express: singletons, doubleton equations, and implied-free columns."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs, isinf

from pdq._presolve._lp cimport *
from pdq._presolve._stack cimport *
from pdq._presolve.rules._rows cimport tighten

# A pivot is at least this share of the largest entry in its row and in its column.
cdef double THRESHOLD = 1e-2
cdef int LONGEST_SUBSTITUTED = 8


def remove_singleton_columns(Lp lp, PostsolveStack stack):
    cdef int j
    with nogil:
        for j in range(lp.count[COLUMN]):
            _remove_if_singleton(lp, stack, j)
        # A removal may leave another singleton, on either side.
        for j in range(lp.count[COLUMN] - 1, -1, -1):
            if lp.columns[j].is_queued:
                _remove_if_singleton(lp, stack, j)


def substitute_doubleton_equations(Lp lp, PostsolveStack stack):
    """One column gives its bounds to the other, and so becomes free."""
    cdef int i, e, other
    cdef Line* row
    with nogil:
        for i in range(lp.count[ROW]):
            row = &lp.rows[i]
            if row.length == 2 and row.lower == row.upper and lp.searched < lp.most_search:
                e, other = row.first, lp.entries[row.first].next[ROW]
                if _must_stay(lp, e) or (
                    _column_length(lp, other) < _column_length(lp, e) and not _must_stay(lp, other)
                ):
                    e, other = other, e
                if fabs(lp.entries[e].value) < THRESHOLD * fabs(lp.entries[other].value):
                    e, other = other, e
                if not _must_stay(lp, e) and _transfer_bounds(lp, stack, e, other):
                    _substitute(lp, stack, e, row.lower)


def substitute_free_columns(Lp lp, PostsolveStack stack, int most_fill=0):
    """Short columns, if the matrix then grows by `most_fill` at most.

    Fill saves rows but no time, and its products can spoil the scaling.
    """
    cdef Interval anywhere = Interval(-INFINITY, INFINITY)
    cdef int j, e
    with nogil:
        for j in range(lp.count[COLUMN]):
            if not _may_substitute(lp, j):
                continue
            if 2 <= lp.columns[j].length <= LONGEST_SUBSTITUTED and lp.searched < lp.most_search:
                e = _shortest_equation(lp, j, most_fill)
                if e != NONE and _is_implied_free(lp, j, anywhere) and _is_stable_pivot(lp, e):
                    _substitute(lp, stack, e, lp.rows[lp.entries[e].line[ROW]].lower)
                elif not _substitute_by_only_stop(lp, stack, j, -1, most_fill):
                    _substitute_by_only_stop(lp, stack, j, 1, most_fill)


cdef int _substitute_by_only_stop(
    Lp lp, PostsolveStack stack, int j, int way, int most_fill
) except -1 nogil:
    """If its cost lets a column move that way, and one row alone stops it, then that row is tight.

    The signs of the other rows' multipliers then give this row's the right sign.
    """
    cdef Line* column = &lp.columns[j]
    cdef int e = NONE if way * column.cost > 0 else _only_stop(lp, j, way)
    if e == NONE or _fill(lp, e) > most_fill:
        return 0
    if fabs(lp.entries[e].value) < THRESHOLD * _largest(lp, j):
        return 0
    cdef int i = lp.entries[e].line[ROW]
    cdef double side = lp.rows[i].upper if way * lp.entries[e].value > 0 else lp.rows[i].lower
    cdef Interval at_side = lp.implied(e, side, side)
    if at_side.upper > column.upper if way > 0 else at_side.lower < column.lower:
        return 0
    if not (_is_implied_free(lp, j, at_side) and _is_stable_pivot(lp, e)):
        return 0
    _substitute(lp, stack, e, side)
    return 1


cdef int _only_stop(Lp lp, int j, int way) noexcept nogil:
    """The column's entry in the one row that has a bound that way, or NONE."""
    cdef int e = lp.columns[j].first, stop = NONE
    cdef const Line* row
    while e != NONE:
        row = &lp.rows[lp.entries[e].line[ROW]]
        if not isinf(row.upper if way * lp.entries[e].value > 0 else row.lower):
            if stop != NONE:
                return NONE
            stop = e
        e = lp.entries[e].next[COLUMN]
    return stop


cdef int _remove_if_singleton(Lp lp, PostsolveStack stack, int j) except -1 nogil:
    cdef Line* column = &lp.columns[j]
    if column.length != 1 or not _may_substitute(lp, j):
        return 0
    cdef int e = column.first, i = lp.entries[e].line[ROW]
    cdef Line* row = &lp.rows[i]
    if column.cost == 0:
        return _remove_slack(lp, stack, e) if lp.may_scan(row) else 0
    # Free of its bounds, the column's cost would hold the row at this side.
    cdef double side = row.lower if column.cost * lp.entries[e].value > 0 else row.upper
    if not isinf(side) and _lies_within(lp.implied(e, side, side), column):
        _substitute(lp, stack, e, side)
    return 0


cdef int _remove_slack(Lp lp, PostsolveStack stack, int e) except -1 nogil:
    """A costless singleton is a slack, which widens its row."""
    cdef int i = lp.entries[e].line[ROW], j = lp.entries[e].line[COLUMN]
    cdef Line* row = &lp.rows[i]
    cdef Interval term = scaled(lp.columns[j].lower, lp.columns[j].upper, lp.entries[e].value)
    stack.record(_undo_remove_slack, lp, i, j).pivot = lp.entries[e].value
    stack.keep_line(lp, ROW, i, j)
    lp.remove(COLUMN, j)
    row.magnitude += min(fabs(term.lower), fabs(term.upper), finite_size(row.lower))
    lp.set_bounds(ROW, i, row.lower - term.upper, row.upper - term.lower)
    return 0


cdef void _undo_remove_slack(const Step* step, const Term* terms, Point* point) noexcept nogil:
    cdef double rest = dot(terms, step.begin, step.middle, point.x, point)
    cdef Interval allowed = divided(
        bound_at(point, step.lower) - rest, bound_at(point, step.upper) - rest, step.pivot
    )
    point.x[step.column] = _within_bounds(step, point, clipped(0, allowed.lower, allowed.upper))
    point.z[step.column] = -step.pivot * point.y[step.row]
    if point.col_side != NULL:
        _share_sides(step, point)


cdef void _share_sides(const Step* step, Point* point) noexcept nogil:
    """A slack is basic if its row keeps it from both its bounds and from zero."""
    cdef int i = step.row, j = step.column, side = point.row_side[i]
    cdef double x = point.x[j]
    point.col_side[j] = side_at(x, step.col_lower, step.col_upper, point.z[j])
    if side == AT_LOWER or side == AT_UPPER:
        point.col_side[j] = side_times(side, -step.pivot)
    elif side == BASIC and point.col_side[j] == BETWEEN and x != 0:
        point.col_side[j] = BASIC
        point.row_side[i] = AT_LOWER if x * step.pivot > 0 else AT_UPPER


cdef int _transfer_bounds(Lp lp, PostsolveStack stack, int e, int other) except -1 nogil:
    cdef Line* row = &lp.rows[lp.entries[e].line[ROW]]
    cdef Line* column = &lp.columns[lp.entries[e].line[COLUMN]]
    cdef Interval term = scaled(column.lower, column.upper, lp.entries[e].value)
    cdef double value = lp.entries[other].value
    cdef Interval implied = divided(
        _difference(row.lower, term.upper), _difference(row.lower, term.lower), value
    )
    return tighten(lp, stack, other, implied, (row.magnitude + fabs(row.lower)) / fabs(value))


cdef int _shortest_equation(Lp lp, int j, int most_fill) noexcept nogil:
    cdef int e = lp.columns[j].first, best = NONE, shortest = INT_MAX
    cdef double least = THRESHOLD * _largest(lp, j)
    cdef Line* row
    while e != NONE:
        row = &lp.rows[lp.entries[e].line[ROW]]
        if row.lower == row.upper and row.length < shortest and fabs(lp.entries[e].value) >= least:
            best, shortest = e, row.length
        e = lp.entries[e].next[COLUMN]
    return best if best != NONE and _fill(lp, best) <= most_fill else NONE


cdef inline double _largest(Lp lp, int j) noexcept nogil:
    cdef int e = lp.columns[j].first
    cdef double largest = 0
    while e != NONE:
        largest = max(largest, fabs(lp.entries[e].value))
        e = lp.entries[e].next[COLUMN]
    return largest


cdef inline long long _fill(Lp lp, int e) noexcept nogil:
    """The most by which substituting with this pivot can make the matrix grow."""
    cdef long long across = lp.rows[lp.entries[e].line[ROW]].length, down = _column_length(lp, e)
    return (across - 1) * (down - 1) - (across + down - 1)


cdef bint _is_implied_free(Lp lp, int j, Interval by_all) noexcept nogil:
    """Whether its rows keep the column within its bounds, where it is known to lie in `by_all`."""
    cdef int e = lp.columns[j].first
    cdef Interval by_row
    cdef Line* row
    while not _lies_within(by_all, &lp.columns[j]):
        if e == NONE:
            return False
        row = &lp.rows[lp.entries[e].line[ROW]]
        by_row = lp.implied(e, row.lower, row.upper)
        by_all = Interval(max(by_all.lower, by_row.lower), min(by_all.upper, by_row.upper))
        e = lp.entries[e].next[COLUMN]
    return True


cdef bint _is_stable_pivot(Lp lp, int pivot) noexcept nogil:
    """A small pivot would magnify the row's residual."""
    cdef int e = lp.rows[lp.entries[pivot].line[ROW]].first
    while e != NONE:
        if THRESHOLD * fabs(lp.entries[e].value) > fabs(lp.entries[pivot].value):
            return False
        e = lp.entries[e].next[ROW]
        lp.searched += 1
    return True


cdef int _substitute(Lp lp, PostsolveStack stack, int e, double rhs) except -1 nogil:
    """Use this entry's row, held at `rhs`, to clear its column, whose bounds are implied.

    Both then go. The step has `rhs` as its `lower`, and the row's side as its `other`.
    """
    cdef int i = lp.entries[e].line[ROW], j = lp.entries[e].line[COLUMN]
    cdef double pivot = lp.entries[e].value, factor
    cdef Step* step = stack.record(_undo_substitute, lp, i, j)
    cdef Py_ssize_t p, q
    step.other = BETWEEN if step.lower == step.upper else side_at(rhs, step.lower, step.upper, 0)
    step.pivot, step.lower = pivot, rhs
    stack.keep_line(lp, ROW, i, j)
    stack.keep_line(lp, COLUMN, j, i)
    lp.remove(ROW, i)
    lp.remove(COLUMN, j)
    cdef const Term* terms = stack.terms
    lp.searched += step.end - step.begin
    for q in range(step.middle, step.end):
        factor = terms[q].value / pivot
        lp.shift_row(terms[q].index, factor * rhs)
        for p in range(step.begin, step.middle):
            _subtract(lp, terms[q].index, terms[p].index, factor * terms[p].value)
    factor = step.cost / pivot
    lp.offset += factor * rhs
    for p in range(step.begin, step.middle):
        lp.add_cost(terms[p].index, -factor * terms[p].value)
    return 0


cdef void _undo_substitute(const Step* step, const Term* terms, Point* point) noexcept nogil:
    cdef double rest = dot(terms, step.begin, step.middle, point.x, point)
    cdef double priced = dot(terms, step.middle, step.end, point.y, point)
    cdef double x = (point.scale * step.lower - rest) / step.pivot
    point.x[step.column] = _within_bounds(step, point, x)
    point.y[step.row] = (point.scale * step.cost - priced) / step.pivot
    if point.col_side != NULL:
        point.col_side[step.column] = BASIC
        point.row_side[step.row] = step.other
        if step.other == BETWEEN:
            point.row_side[step.row] = AT_UPPER if point.y[step.row] < 0 else AT_LOWER


cdef int _subtract(Lp lp, int i, int j, double amount) except -1 nogil:
    cdef int e = lp.find(i, j)
    touch(lp, ROW, i)
    touch(lp, COLUMN, j)
    if e == NONE:
        return lp.insert(i, j, -amount) if amount != 0 else 0
    lp.entries[e].value = _difference(lp.entries[e].value, amount)
    if lp.entries[e].value == 0:
        lp.unlink(e)
    return 0


cdef inline double _difference(double a, double b) noexcept nogil:
    return 0 if fabs(a - b) <= rounding(fabs(a)) else a - b


cdef inline double _within_bounds(const Step* step, const Point* point, double x) noexcept nogil:
    return clipped(x, bound_at(point, step.col_lower), bound_at(point, step.col_upper))


cdef inline bint _lies_within(Interval interval, const Line* line) noexcept nogil:
    return interval.lower >= line.lower and interval.upper <= line.upper


cdef inline int _column_length(Lp lp, int e) noexcept nogil:
    return lp.columns[lp.entries[e].line[COLUMN]].length


cdef inline bint _may_substitute(Lp lp, int j) noexcept nogil:
    """A penalty would pass to the other columns of the row, and round their own costs away."""
    return not (lp.columns[j].is_curved or lp.columns[j].is_penalized)


cdef inline bint _must_stay(Lp lp, int e) noexcept nogil:
    return not _may_substitute(lp, lp.entries[e].line[COLUMN])
