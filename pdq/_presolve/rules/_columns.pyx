"""Columns whose value is known: fixed, empty, fixed by their signs, or dominated."""

import numpy as np

from libc.math cimport INFINITY, fabs, isinf

from pdq._presolve._lp cimport *
from pdq._presolve._stack cimport *


def reduce_columns(Lp lp, PostsolveStack stack):
    """Look at each column that has changed."""
    cdef int j
    with nogil:
        while (j := next_queued(lp, COLUMN)) != NONE:
            if lp.columns[j].lower == lp.columns[j].upper:
                fix(lp, stack, j, lp.columns[j].lower)
            elif not lp.columns[j].is_curved and lp.may_scan(&lp.columns[j]):
                _dual_fix(lp, stack, j)


cdef int fix(Lp lp, PostsolveStack stack, int j, double value) except -1 nogil:
    cdef int e = lp.columns[j].first
    stack.record(_undo_fix, lp, NONE, j).pivot = value
    stack.keep_line(lp, COLUMN, j, NONE)
    while e != NONE:
        lp.shift_row(lp.entries[e].line[ROW], lp.entries[e].value * value)
        e = lp.entries[e].next[COLUMN]
    lp.offset += lp.columns[j].cost * value
    lp.remove(COLUMN, j)
    return 0


cdef void _undo_fix(const Step* step, const Term* terms, Point* point) noexcept nogil:
    """z already holds the column's entry of Qx."""
    point.x[step.column] = point.scale * step.pivot
    point.z[step.column] += point.scale * step.cost - dot(
        terms, step.middle, step.end, point.y, point
    )
    if point.col_side != NULL:
        point.col_side[step.column] = side_at(
            step.pivot, step.col_lower, step.col_upper, point.z[step.column]
        )


cdef int _dual_fix(Lp lp, PostsolveStack stack, int j) except -1 nogil:
    """A column goes to a bound if neither its cost nor any row objects.

    If that bound is infinite and the cost is not zero, the ray is left for the barrier to prove.
    """
    cdef Line* column = &lp.columns[j]
    cdef bint may_fall = column.cost >= 0, may_rise = column.cost <= 0
    cdef int e = column.first
    cdef Interval side
    while e != NONE and (may_fall or may_rise):
        side.lower = lp.rows[lp.entries[e].line[ROW]].lower
        side.upper = lp.rows[lp.entries[e].line[ROW]].upper
        side = scaled(side.lower, side.upper, 1 if lp.entries[e].value > 0 else -1)
        may_fall &= side.lower == -INFINITY
        may_rise &= side.upper == INFINITY
        e = lp.entries[e].next[COLUMN]
    if may_fall and may_rise:
        return fix(lp, stack, j, clipped(0, column.lower, column.upper))
    if not (may_fall or may_rise):
        return 0
    cdef double bound = column.lower if may_fall else column.upper
    if not isinf(bound):
        fix(lp, stack, j, bound)
    elif column.cost == 0:
        _drop_rows_of_costless_ray(lp, stack, j)
    return 0


cdef int _drop_rows_of_costless_ray(Lp lp, PostsolveStack stack, int j) except -1 nogil:
    """A costless column with an infinite bound can satisfy all its rows."""
    cdef Entry* entry
    while lp.columns[j].first != NONE:
        entry = &lp.entries[lp.columns[j].first]
        stack.record(_undo_costless_ray, lp, entry.line[ROW], j).pivot = entry.value
        stack.keep_line(lp, ROW, entry.line[ROW], j)
        lp.remove(ROW, entry.line[ROW])
    return fix(lp, stack, j, clipped(0, lp.columns[j].lower, lp.columns[j].upper))


cdef void _undo_costless_ray(const Step* step, const Term* terms, Point* point) noexcept nogil:
    cdef double rest = dot(terms, step.begin, step.middle, point.x, point)
    cdef Interval allowed = divided(
        bound_at(point, step.lower) - rest, bound_at(point, step.upper) - rest, step.pivot
    )
    cdef double old = point.x[step.column], new = clipped(old, allowed.lower, allowed.upper)
    point.x[step.column] = new
    if point.col_side != NULL and new != old:
        if point.col_side[step.column] == BASIC:
            point.row_side[point.held_row] = BASIC
        point.col_side[step.column], point.held_row = BASIC, step.row
        point.row_side[step.row] = AT_LOWER if (new > old) == (step.pivot > 0) else AT_UPPER


def fix_dominated_columns(Lp lp, PostsolveStack stack):
    """Singletons with an infinite bound put bounds on y, which may settle a reduced cost's sign."""
    cdef double[:, ::1] duals = np.empty((lp.count[ROW] + 1, 2))
    cdef Interval* y = <Interval*> &duals[0, 0]
    cdef int j
    with nogil:
        if _bound_duals(lp, y):
            for j in range(lp.count[COLUMN]):
                if lp.columns[j].length > 1 and not lp.columns[j].is_curved:
                    _fix_if_dominated(lp, stack, j, y)


cdef bint _bound_duals(Lp lp, Interval* y) noexcept nogil:
    """False if the rows' own signs are all that is known."""
    cdef int i, j
    cdef bint found = False
    cdef Line* column
    cdef Interval priced
    for i in range(lp.count[ROW]):
        y[i].lower = 0 if lp.rows[i].upper == INFINITY else -INFINITY
        y[i].upper = 0 if lp.rows[i].lower == -INFINITY else INFINITY
    for j in range(lp.count[COLUMN]):
        column = &lp.columns[j]
        if column.length == 1 and not column.is_curved and isinf(column.upper - column.lower):
            i, found = lp.entries[column.first].line[ROW], True
            priced = divided(
                column.cost if isinf(column.lower) else -INFINITY,
                column.cost if isinf(column.upper) else INFINITY,
                lp.entries[column.first].value,
            )
            y[i] = Interval(max(y[i].lower, priced.lower), min(y[i].upper, priced.upper))
            if y[i].lower > y[i].upper:
                return False
    return found


cdef int _fix_if_dominated(Lp lp, PostsolveStack stack, int j, const Interval* y) except -1 nogil:
    cdef Line* column = &lp.columns[j]
    cdef double least = column.cost, most = column.cost, magnitude = column.magnitude
    cdef int i, e = column.first
    cdef Interval term
    while e != NONE and (least > -INFINITY or most < INFINITY):
        i = lp.entries[e].line[ROW]
        term = scaled(y[i].lower, y[i].upper, lp.entries[e].value)
        least, most = least - term.upper, most - term.lower
        magnitude += max(finite_size(term.lower), finite_size(term.upper))
        e = lp.entries[e].next[COLUMN]
    # A tie counts, unless rounding could hide a reduced cost that matters.
    cdef double noise = rounding(magnitude)
    cdef double needed = 0 if noise <= 1e-9 * max(1.0, fabs(column.cost)) else noise
    if least >= needed and not isinf(column.lower):
        fix(lp, stack, j, column.lower)
    elif most <= -needed and not isinf(column.upper):
        fix(lp, stack, j, column.upper)
    return 0
