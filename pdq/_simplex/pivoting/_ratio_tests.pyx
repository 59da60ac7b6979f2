"""How far a step can go. Entries of the tableau below `least` are never pivots."""

import numpy as np

from libc.math cimport INFINITY, fabs

from pdq._simplex.pivoting._tableau cimport FALL, RISE, Basic, Breakpoint
from pdq._simplex.lu._storage cimport NONE, Term

# A pivot below the first is taken only if there is no other.
LEAST_PIVOT, LAST_RESORT_PIVOT = 1e-7, 1e-10
# A long step turns back to an earlier breakpoint if its own pivot is below this share of that one's
# and of 1.
cdef double LEAST_PIVOT_SHARE = 0.01
# In ranging, a smaller entry of the tableau is taken for zero.
cdef double LEAST = 1e-9


def allowable_changes(Tableau tableau, const int[::1] variables):
    """How far a basic variable's cost, or a nonbasic one's value, can fall and can rise."""
    result = np.empty((2, variables.shape[0]))
    cdef double[:, ::1] room = result
    cdef int k, j, way
    with tableau, nogil:
        for k in range(variables.shape[0]):
            if tableau.stopper.poll():
                break
            j = variables[k]
            if tableau.slot_of[j] == NONE:
                tableau.load_column(j)
                for way in range(2):
                    room[way, k] = primal_ratio_test(tableau, 2 * way - 1, INFINITY, LEAST).length
            else:
                # A rise in the cost is offset by a fall in the reduced cost.
                tableau.load_duals(tableau.slot_of[j])
                tableau.load_row()
                for way in range(2):
                    room[way, k] = dual_ratio_test(tableau, 1 - 2 * way, INFINITY, LEAST).length
    return result


cdef Step primal_ratio_test(
    Tableau tableau, double sign, double limit, double least
) noexcept nogil:
    """What stops the variable of `column` from moving that way by `limit`."""
    cdef Breakpoint* breakpoints = tableau.breakpoints
    cdef const Basic* basic
    cdef int k, slot, count = 0
    cdef double change, slack, reach = limit
    for k in range(tableau.column.count):
        slot = tableau.column.index[k]
        basic, change = &tableau.basics[slot], -sign * tableau.column.value[slot]
        slack = basic.upper - basic.x if change > 0 else basic.x - basic.lower
        if slack <= reach * fabs(change) and fabs(change) > least and slack < INFINITY:
            breakpoints[count] = Breakpoint(slack, fabs(change), basic.tolerance, slot)
            reach = min(reach, _reach(&breakpoints[count]))
            count += 1
    return _steepest(breakpoints, count, reach) if reach < limit else Step(limit, NONE, 0)


cdef Step dual_ratio_test(Tableau tableau, double sign, double limit, double least) noexcept nogil:
    """What stops the reduced cost of `row`'s variable from changing that way by `limit`."""
    cdef double reach = limit
    cdef int count = _dual_breakpoints(tableau, sign, least, &reach, 0)
    return _steepest(tableau.breakpoints, count, reach) if reach < limit else Step(limit, NONE, 0)


cdef Step long_dual_step(Tableau tableau, double sign, double slope, double least) noexcept nogil:
    """The bound-flipping test. It passes breakpoints while the violation, `slope`, outlasts them.

    Breakpoints within Harris's tolerance of each other are passed together, or not at all.
    """
    cdef Breakpoint* breakpoints = tableau.breakpoints
    cdef double reach = INFINITY, largest = 0, pivot
    cdef int count = _dual_breakpoints(tableau, sign, least, &reach, slope)
    cdef int begin, passed = 0, k
    cdef Step step = Step(INFINITY, NONE, 0), group
    count = _moved_to_front(breakpoints, count, reach)
    # The heap grows from the far end, so that the breakpoints gather at the front in order.
    for k in range(count // 2 - 1, -1, -1):
        _sift(breakpoints + count - 1, count, k)
    while passed < count and slope > 0:
        begin, reach = passed, INFINITY
        while passed < count and _is_within(&breakpoints[count - 1], reach):
            _swap(&breakpoints[passed], &breakpoints[count - 1])
            reach = min(reach, _reach(&breakpoints[passed]))
            slope -= breakpoints[passed].rate * _range(tableau, breakpoints[passed].index)
            passed += 1
            _sift(breakpoints + count - 1, count - passed, 0)
        group = _steepest(breakpoints + begin, passed - begin, INFINITY)
        pivot = fabs(tableau.row[group.blocker].value)
        if pivot >= LEAST_PIVOT_SHARE * min(largest, 1.0):
            step, largest = Step(group.length, group.blocker, begin), max(largest, pivot)
    return step if slope <= 0 else Step(INFINITY, NONE, 0)


cdef inline int _dual_breakpoints(
    Tableau tableau, double sign, double least, double* reach, double slope
) noexcept nogil:
    """List those that may lie within `reach`, and cut that at each that no flip can pass."""
    cdef Breakpoint* breakpoints = tableau.breakpoints
    cdef const Term* row = tableau.row
    cdef const double* z = &tableau.z[0]
    cdef const unsigned char* ways = &tableau.ways[0]
    cdef int k, j, count = 0
    cdef double change, rate, slack, farthest = reach[0]
    cdef bint is_falling
    for k in range(tableau.row_length):
        j, change = row[k].index, sign * row[k].value
        is_falling, rate = change < 0, fabs(change)
        slack = z[j] * (2 * is_falling - 1)
        if (ways[j] & (FALL - is_falling * (FALL - RISE)) != 0) & (slack <= farthest * rate):
            if rate > least:
                breakpoints[count] = Breakpoint(slack, rate, tableau.dual_tolerance[j], k)
                if slope == 0 or rate * _range(tableau, k) >= slope:
                    farthest = min(farthest, _reach(&breakpoints[count]))
                count += 1
    reach[0] = farthest
    return count


cdef inline double _range(Tableau tableau, int place) noexcept nogil:
    """How far a variable of the row moves if it flips. One between its bounds cannot."""
    cdef int j = tableau.row[place].index
    return INFINITY if tableau.ways[j] == RISE + FALL else tableau.upper[j] - tableau.lower[j]


cdef inline double _reach(const Breakpoint* breakpoint) noexcept nogil:
    """Harris's bound: the step at which it would pass its tolerance."""
    cdef double room = max(breakpoint.slack + breakpoint.tolerance, 0.1 * breakpoint.tolerance)
    return room / breakpoint.rate


cdef inline bint _is_within(const Breakpoint* breakpoint, double reach) noexcept nogil:
    return breakpoint.slack / breakpoint.rate <= reach


cdef inline Step _steepest(const Breakpoint* breakpoints, int count, double reach) noexcept nogil:
    """Harris's test: of the breakpoints within reach, the one with the largest pivot."""
    cdef double steepest = 0
    cdef Step step = Step(reach, NONE, 0)
    cdef int k
    for k in range(count):
        if breakpoints[k].rate > steepest and _is_within(&breakpoints[k], reach):
            steepest = breakpoints[k].rate
            step = Step(max(breakpoints[k].slack, 0.0) / steepest, breakpoints[k].index, 0)
    return step


cdef inline int _moved_to_front(Breakpoint* breakpoints, int count, double reach) noexcept nogil:
    cdef int k, kept = 0
    for k in range(count):
        breakpoints[kept] = breakpoints[k]
        kept += _is_within(&breakpoints[k], reach)
    return kept


cdef inline void _sift(Breakpoint* root, int count, int k) noexcept nogil:
    """Node k of a heap by ratio is at `root` − k."""
    cdef int child
    while (child := 2 * k + 1) < count:
        child += child + 1 < count and _is_nearer(root - child - 1, root - child)
        if not _is_nearer(root - child, root - k):
            break
        _swap(root - child, root - k)
        k = child


cdef inline bint _is_nearer(const Breakpoint* one, const Breakpoint* other) noexcept nogil:
    return one.slack * other.rate < other.slack * one.rate


cdef inline void _swap(Breakpoint* one, Breakpoint* other) noexcept nogil:
    one[0], other[0] = other[0], one[0]
