"""Rows that are multiples of each other, and columns that are."""

import numpy as np

from libc.math cimport fabs, isinf
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from pdq._presolve._lp cimport *
from pdq._presolve._stack cimport *
from pdq._presolve.rules._columns cimport fix

cdef enum:
    MOST_PROBES = 16  # a line whose place in the table is this crowded is passed over

cdef uint64_t ODD = 0x9E3779B97F4A7C15
cdef double PARALLEL = 1e-14

# `leading` is the entry of lowest index, and `hash` covers the others as multiples of it.
cdef struct Summary:
    double leading
    uint64_t hash

ctypedef int (*Merge)(
    Lp lp, PostsolveStack stack, int kept, int other, double ratio
) except -1 nogil


def merge_parallel_rows(Lp lp, PostsolveStack stack):
    _merge_all(lp, stack, ROW, _merge_rows)


def merge_parallel_columns(Lp lp, PostsolveStack stack):
    _merge_all(lp, stack, COLUMN, _merge_columns)


cdef _merge_all(Lp lp, PostsolveStack stack, int axis, Merge merge):
    cdef int count = lp.count[axis], k, kept
    cdef Py_ssize_t slots = 2 << int(count).bit_length(), slot, _probe
    cdef int[::1] table = np.empty(slots + MOST_PROBES, np.int32)
    table[:] = NONE
    cdef double[::1] dense = np.zeros(lp.count[1 - axis] + 1)
    cdef uint64_t[:, ::1] storage = np.zeros((count + 1, 2), np.uint64)
    cdef Summary* summary = <Summary*> &storage[0, 0]
    cdef double ratio
    with nogil:
        _summarize(lp, axis, summary)
        for k in range(count):
            if lp.lines[axis][k].length == 0 or lp.lines[axis][k].is_curved:
                continue
            slot = (summary[k].hash >> 20) & (slots - 1)
            for _probe in range(MOST_PROBES):
                kept = table[slot]
                if kept != NONE and summary[kept].hash == summary[k].hash:
                    ratio = summary[k].leading / summary[kept].leading
                    if _is_multiple(lp, axis, kept, k, ratio, &dense[0]):
                        merge(lp, stack, kept, k, ratio)
                    if not lp.lines[axis][kept].is_removed:
                        break
                    kept = NONE
                if kept == NONE:
                    table[slot] = k
                    break
                slot += 1


cdef void _summarize(Lp lp, int axis, Summary* summary) noexcept nogil:
    """By one pass down the columns, which is the entries' order in memory."""
    cdef int j, e, first
    cdef const Entry* entry
    cdef Summary* line
    cdef uint64_t bits
    cdef double ratio
    for j in range(lp.count[COLUMN]):
        if axis == COLUMN:
            first, e = lp.count[ROW], lp.columns[j].first
            while e != NONE:
                if lp.entries[e].line[ROW] < first:
                    first, summary[j].leading = lp.entries[e].line[ROW], lp.entries[e].value
                e = lp.entries[e].next[COLUMN]
        e = lp.columns[j].first
        while e != NONE:
            entry = &lp.entries[e]
            line = &summary[entry.line[axis]]
            if line.leading == 0:
                line.leading = entry.value
            ratio = entry.value / line.leading
            memcpy(&bits, &ratio, 8)
            # Rounded to 24 bits, so that ratios which differ in the last place nearly always agree.
            bits = (((bits + (1 << 27)) >> 28) * ODD + entry.line[1 - axis]) * ODD
            line.hash += (bits ^ (bits >> 29)) * ODD
            e = entry.next[COLUMN]


cdef bint _is_multiple(
    Lp lp, int axis, int kept, int other, double ratio, double* dense
) noexcept nogil:
    cdef bint agrees = True
    cdef int e = lp.lines[axis][other].first
    cdef double value
    if lp.lines[axis][kept].length != lp.lines[axis][other].length:
        return False
    _scatter(lp, axis, kept, ratio, dense)
    while e != NONE and agrees:
        value = lp.entries[e].value
        agrees = fabs(value - dense[lp.entries[e].line[1 - axis]]) <= PARALLEL * fabs(value)
        e = lp.entries[e].next[axis]
    _scatter(lp, axis, kept, 0, dense)
    return agrees


cdef inline void _scatter(Lp lp, int axis, int k, double factor, double* dense) noexcept nogil:
    cdef int e = lp.lines[axis][k].first
    while e != NONE:
        dense[lp.entries[e].line[1 - axis]] = factor * lp.entries[e].value
        e = lp.entries[e].next[axis]


cdef int _merge_rows(
    Lp lp, PostsolveStack stack, int kept, int other, double ratio
) except -1 nogil:
    cdef Line* row = &lp.rows[kept]
    cdef Interval given = divided(lp.rows[other].lower, lp.rows[other].upper, ratio)
    cdef double magnitude = max(row.magnitude, lp.rows[other].magnitude / fabs(ratio))
    cdef Interval both = intersection(row, given, magnitude)
    if both.lower > both.upper:
        return 0
    cdef Step* step = stack.record(_undo_merge_rows, lp, kept, NONE)
    step.other, step.pivot, step.col_lower, step.col_upper = other, ratio, given.lower, given.upper
    step.column = both.lower == both.upper
    lp.remove(ROW, other)
    lp.set_bounds(ROW, kept, both.lower, both.upper)
    row.magnitude = magnitude
    return 0


cdef void _undo_merge_rows(const Step* step, const Term* terms, Point* point) noexcept nogil:
    """The multiplier goes to the row that gave the bound.

    `col_*` hold the other row's bounds, and `column` whether the two made an equation.
    """
    cdef double y = point.y[step.row]
    if step.col_lower > step.lower if y > 0 else step.col_upper < step.upper:
        point.y[step.row], point.y[step.other] = 0, y / step.pivot
    if point.row_side == NULL:
        return
    cdef int side = pressed_side(point.row_side[step.row], y, step.column)
    point.row_side[step.row] = side
    if side == AT_LOWER and step.col_lower > step.lower or (
        side == AT_UPPER and step.col_upper < step.upper
    ):
        point.row_side[step.row], point.row_side[step.other] = BASIC, side_times(side, step.pivot)


cdef int _merge_columns(
    Lp lp, PostsolveStack stack, int kept, int other, double ratio
) except -1 nogil:
    cdef Line* column = &lp.columns[kept]
    cdef Line* duplicate = &lp.columns[other]
    cdef double extra_cost = duplicate.cost - ratio * column.cost
    if fabs(extra_cost) > rounding(fabs(duplicate.cost)):
        if not _fix_if_replaceable(lp, stack, other, kept, ratio, extra_cost):
            _fix_if_replaceable(lp, stack, kept, other, 1 / ratio, -extra_cost / ratio)
        return 0
    cdef Interval added = scaled(duplicate.lower, duplicate.upper, ratio)
    cdef Step* step = stack.record(_undo_merge_columns, lp, NONE, kept)
    step.other, step.pivot, step.lower, step.upper = other, ratio, duplicate.lower, duplicate.upper
    lp.remove(COLUMN, other)
    lp.set_bounds(COLUMN, kept, column.lower + added.lower, column.upper + added.upper)
    return 0


cdef void _undo_merge_columns(const Step* step, const Term* terms, Point* point) noexcept nogil:
    """Share the sum out, each part as near zero as it can be. `lower`, `upper` are the other's."""
    cdef double total = point.x[step.column]
    cdef double lower = bound_at(point, step.col_lower), upper = bound_at(point, step.col_upper)
    cdef Interval allowed = divided(total - upper, total - lower, step.pivot)
    cdef double share = clipped(
        clipped(0, allowed.lower, allowed.upper),
        bound_at(point, step.lower),
        bound_at(point, step.upper),
    )
    cdef double rest = total - step.pivot * share
    if point.scale == 0 and fabs(rest) <= rounding(fabs(total)):
        rest = 0
    point.x[step.column], point.x[step.other] = clipped(rest, lower, upper), share
    point.z[step.other] = step.pivot * point.z[step.column]
    if point.col_side != NULL:
        _share_sides(step, point)


cdef void _share_sides(const Step* step, Point* point) noexcept nogil:
    cdef int j = step.column, k = step.other, side = point.col_side[j]
    cdef int own = side_at(point.x[j], step.col_lower, step.col_upper, point.z[j])
    point.col_side[k] = side_at(point.x[k], step.lower, step.upper, point.z[k])
    if side == AT_LOWER or side == AT_UPPER:
        point.col_side[k] = side_times(side, step.pivot)
    elif side == BETWEEN:
        point.col_side[j] = own
    elif point.col_side[k] == BETWEEN and point.x[k] != 0:
        # Only the first column's bound can have kept the other from zero.
        point.col_side[k] = BASIC
        point.col_side[j] = AT_UPPER if (point.x[k] > 0) == (step.pivot > 0) else AT_LOWER


cdef int _fix_if_replaceable(
    Lp lp, PostsolveStack stack, int j, int cheaper, double ratio, double extra_cost
) except -1 nogil:
    """Column j is `ratio` times another, which can take over from it without limit."""
    cdef double bound = lp.columns[j].lower if extra_cost > 0 else lp.columns[j].upper
    cdef Line* stand_in = &lp.columns[cheaper]
    if isinf(bound) or not isinf(stand_in.upper if extra_cost * ratio > 0 else stand_in.lower):
        return 0
    fix(lp, stack, j, bound)
    return 1
