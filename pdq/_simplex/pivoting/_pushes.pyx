"""Megiddo's pushes. Each makes one variable fit the basis, and keeps the point optimal."""

from libc.math cimport INFINITY, copysign, fabs, isinf

from pdq._simplex.pivoting._ratio_tests cimport (
    LEAST_PIVOT, Step, dual_ratio_test, primal_ratio_test
)
from pdq._simplex.pivoting._tableau cimport Tableau, nearer_bound, rest_at
from pdq._simplex.lu._storage cimport NONE


def push_duals(Tableau tableau, const int[::1] variables):
    """Each basic variable loses its reduced cost, or else leaves the basis."""
    cdef int done = 0
    with tableau, nogil:
        while done < variables.shape[0] and not tableau.must_stop(INFINITY):
            done += _push_dual(tableau, variables[done], -tableau.z[variables[done]])


def push_primals(Tableau tableau, const int[::1] variables, double far, double most_work):
    """Each nonbasic variable reaches a bound, or zero if it is free, or else enters the basis.

    None goes further than `far` if it has another way. Return how many are done when
    `tableau.work` passes `most_work`.
    """
    cdef int done = 0
    with tableau, nogil:
        while done < variables.shape[0] and not tableau.must_stop(most_work):
            done += _push_primal(tableau, variables[done], far)
    return done


def push_out(Tableau tableau, const int[::1] variables, double most_work):
    """Each leaves the basis toward zero, if the reduced costs can keep their signs.

    x is left as it was.
    """
    cdef int done = 0, j
    with tableau, nogil:
        while done < variables.shape[0] and not tableau.must_stop(most_work):
            j = variables[done]
            done += _push_dual(tableau, j, -copysign(INFINITY, tableau.x[j]))


cdef bint _push_dual(Tableau tableau, int j, double change) except -1 nogil:
    """Its reduced cost changes by this much, or it leaves. False if it must be tried again."""
    cdef int slot = tableau.slot_of[j], entering = NONE
    if slot == NONE:
        return True
    cdef double sign = copysign(1, change)
    tableau.load_duals(slot)
    tableau.load_row()
    cdef Step step = dual_ratio_test(tableau, sign, fabs(change), LEAST_PIVOT)
    if isinf(step.length):
        return True
    if step.blocker != NONE:
        entering = tableau.row[step.blocker].index
        tableau.load_pivot(entering, slot)
        if not tableau.is_consistent(slot, tableau.row[step.blocker].value):
            return False
    tableau.move_dual(j, sign * step.length)
    if entering != NONE:
        tableau.z[entering] = 0
        tableau.exchange(slot, tableau.basics[slot].x, entering, 0)
    return True


cdef inline Step _step_toward(Tableau tableau, int j, double goal) noexcept nogil:
    cdef double way = goal - tableau.x[j]
    return primal_ratio_test(tableau, copysign(1, way), fabs(way), LEAST_PIVOT)


cdef bint _push_primal(Tableau tableau, int j, double far) except -1 nogil:
    """False if it must be tried again."""
    if tableau.slot_of[j] != NONE:
        return True
    cdef double x = tableau.x[j], lower = tableau.lower[j], upper = tableau.upper[j]
    cdef double goal = lower if x - lower <= upper - x else upper
    cdef double other = upper if goal == lower else lower
    if isinf(goal):
        goal = 0
    tableau.load_column(j)
    cdef Step step = _step_toward(tableau, j, goal)
    if step.length > far:
        if _step_toward(tableau, j, other).length <= far:
            goal = other
        elif tableau.is_free[j]:
            goal = 0
        step = _step_toward(tableau, j, goal)
    cdef int slot = step.blocker
    if slot != NONE and not tableau.is_consistent(slot, tableau.factors.pivot_by_row(slot)):
        return False
    tableau.move_primal(j, copysign(step.length, goal - x))
    if slot == NONE:
        rest_at(tableau, j, goal)
    else:
        tableau.exchange(slot, nearer_bound(&tableau.basics[slot]), j, 0)
    return True
