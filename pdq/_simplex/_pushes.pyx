"""Megiddo's pushes. Each makes one variable fit the basis, and keeps the point optimal."""

from libc.math cimport copysign, fabs, isinf

from pdq._simplex.lu._storage cimport NONE
from pdq._simplex._tableau cimport Step, Tableau


def push_duals(Tableau tableau, const int[::1] variables, double least_pivot):
    """Each basic variable loses its reduced cost, or else leaves the basis."""
    cdef int k
    with nogil:
        for k in range(variables.shape[0]):
            while not tableau.stopper.poll() and not _push_dual(tableau, variables[k], least_pivot):
                pass
    tableau.stopper.check()


def push_primals(
    Tableau tableau, const int[::1] variables, is_free, double least_pivot, double far
):
    """Each nonbasic variable reaches a bound, or zero if it is free, or else enters the basis.

    None goes further than `far` if it has another way.
    """
    cdef const unsigned char[::1] may_rest_at_zero = is_free.view("u1")
    cdef int j, k
    with nogil:
        for k in range(variables.shape[0]):
            j = variables[k]
            if tableau.position[j] == NONE and not tableau.stopper.poll():
                _push_primal(tableau, j, may_rest_at_zero[j], least_pivot, far)
    tableau.stopper.check()


cdef bint _push_dual(Tableau tableau, int j, double least_pivot) except -1 nogil:
    """False if it must be tried again."""
    if tableau.position[j] == NONE:
        return True
    cdef double sign = -copysign(1, tableau.z[j])
    tableau.load_row(j)
    cdef Step step = tableau.dual_ratio_test(sign, fabs(tableau.z[j]), least_pivot)
    if step.variable != NONE:
        tableau.load_column(step.variable)
        if not tableau.is_consistent(j, step.variable):
            return False
    tableau.move_dual(j, sign * step.length)
    if step.variable != NONE:
        tableau.z[step.variable] = 0
        tableau.exchange(j, step.variable)
    return True


cdef inline Step _step_toward(
    Tableau tableau, int j, double goal, double least_pivot
) noexcept nogil:
    cdef double way = goal - tableau.x[j]
    return tableau.primal_ratio_test(copysign(1, way), fabs(way), least_pivot)


cdef int _push_primal(
    Tableau tableau, int j, bint is_free, double least_pivot, double far
) except -1 nogil:
    cdef double x = tableau.x[j], lower = tableau.lower[j], upper = tableau.upper[j]
    cdef double goal = lower if x - lower <= upper - x else upper
    cdef double other = upper if goal == lower else lower
    if isinf(goal):
        goal = 0
    tableau.load_column(j)
    cdef Step step = _step_toward(tableau, j, goal, least_pivot)
    if step.length > far:
        if _step_toward(tableau, j, other, least_pivot).length <= far:
            goal = other
        elif is_free:
            goal = 0
        step = _step_toward(tableau, j, goal, least_pivot)
    tableau.move_primal(j, copysign(step.length, goal - x))
    if step.variable == NONE:
        tableau.x[j] = goal
    else:
        tableau.move_to_bound(step.variable)
        tableau.exchange(step.variable, j)
    return 0
