"""Simplex pivots with Devex pricing, for the small infeasibilities that the pushes leave.

Each method takes the other kind of feasibility for granted, which perturbs the problem until x and
z are next computed afresh. After a run of degenerate pivots it forces small random steps in the
same way, so that it cannot cycle.
"""

import numpy as np

from libc.math cimport INFINITY, copysign, fabs, isinf
from libc.stdint cimport uint64_t

from pdq._simplex.lu._storage cimport NONE
from pdq._simplex._tableau cimport Step, Tableau

cdef enum:
    MOST_DEGENERATE_PIVOTS = 30  # in a row

cdef double LEAST_PIVOT = 1e-7

cdef struct Perturbation:
    int degenerate_pivots
    uint64_t random_state


def dual_simplex(Tableau tableau, long long most_steps):
    """Bring the basic variables within their bounds."""
    cdef double[::1] weight = np.ones(tableau.x.shape[0])
    cdef Perturbation perturbation = Perturbation(0, tableau.pivots)
    cdef int j
    with nogil:
        while most_steps > 0 and (j := _most_violated(tableau, weight)) != NONE:
            most_steps -= 1
            if tableau.stopper.poll():
                break
            _dual_pivot(tableau, j, weight, &perturbation)
    tableau.stopper.check()


def primal_simplex(Tableau tableau, long long most_steps):
    """Give each reduced cost the sign that its variable's bound allows."""
    cdef double[::1] weight = np.ones(tableau.x.shape[0])
    cdef Perturbation perturbation = Perturbation(0, tableau.pivots)
    cdef int j
    with nogil:
        while most_steps > 0 and (j := _most_attractive(tableau, weight)) != NONE:
            most_steps -= 1
            if tableau.stopper.poll():
                break
            _primal_pivot(tableau, j, weight, &perturbation)
    tableau.stopper.check()


cdef int _most_violated(Tableau tableau, const double[::1] weight) noexcept nogil:
    cdef int j, best = NONE
    cdef double excess, score = 0
    for j in range(tableau.x.shape[0]):
        excess = max(tableau.lower[j] - tableau.x[j], tableau.x[j] - tableau.upper[j])
        if excess > tableau.primal_tolerance[j] and excess * excess > score * weight[j]:
            if tableau.position[j] != NONE:
                best, score = j, excess * excess / weight[j]
    return best


cdef int _most_attractive(Tableau tableau, const double[::1] weight) noexcept nogil:
    cdef int j, best = NONE
    cdef double z, score = 0
    for j in range(tableau.x.shape[0]):
        z = tableau.z[j]
        if tableau.x[j] > tableau.lower[j] if z > 0 else tableau.x[j] < tableau.upper[j]:
            if fabs(z) > tableau.dual_tolerance[j] and z * z > score * weight[j]:
                if tableau.position[j] == NONE:
                    best, score = j, z * z / weight[j]
    return best


cdef int _dual_pivot(
    Tableau tableau, int j, double[::1] weight, Perturbation* perturbation
) except -1 nogil:
    cdef bint is_low = tableau.x[j] < tableau.lower[j]
    cdef double sign = 1 if is_low else -1, bound = tableau.lower[j] if is_low else tableau.upper[j]
    tableau.load_row(j)
    cdef Step step = tableau.dual_ratio_test(sign, INFINITY, LEAST_PIVOT)
    cdef int k, other, entering = step.variable
    if entering == NONE:
        tableau.x[j] = bound  # The model is feasible, so this is rounding. The check will tell.
        return 0
    tableau.load_column(entering)
    if not tableau.is_consistent(j, entering):
        return 0
    cdef double entry, pivot = tableau.column.value[tableau.position[j]]
    cdef double share = weight[j] / (pivot * pivot)
    step.length = _perturbed(perturbation, step.length, tableau.dual_tolerance[entering])
    tableau.move_dual(j, sign * step.length)
    tableau.move_primal(entering, (tableau.x[j] - bound) / pivot)
    tableau.x[j], tableau.z[entering] = bound, 0
    for k in range(tableau.column.count):
        other = tableau.basic[tableau.column.index[k]]
        entry = tableau.column.value[tableau.column.index[k]]
        weight[other] = max(weight[other], share * entry * entry)
    weight[entering] = max(share, 1.0)
    return tableau.exchange(j, entering)


cdef int _primal_pivot(
    Tableau tableau, int j, double[::1] weight, Perturbation* perturbation
) except -1 nogil:
    cdef double sign = -copysign(1, tableau.z[j])
    cdef double goal = tableau.upper[j] if sign > 0 else tableau.lower[j]
    tableau.load_column(j)
    cdef Step step = tableau.primal_ratio_test(sign, fabs(goal - tableau.x[j]), LEAST_PIVOT)
    cdef int k, other, leaving = step.variable
    if isinf(step.length):
        tableau.z[j] = 0  # The model is bounded, so this is rounding. The check will tell.
        return 0
    if leaving == NONE:
        tableau.move_primal(j, sign * step.length)
        tableau.x[j] = goal
        return 0
    tableau.load_row(leaving)
    if not tableau.is_consistent(leaving, j):
        return 0
    cdef double pivot = tableau.row.value[j], share = weight[j] / (pivot * pivot)
    step.length = _perturbed(perturbation, step.length, tableau.primal_tolerance[leaving])
    tableau.move_primal(j, sign * step.length)
    tableau.x[leaving] = tableau.lower[leaving] if sign * pivot > 0 else tableau.upper[leaving]
    tableau.move_dual(leaving, -tableau.z[j] / pivot)
    tableau.z[j] = 0
    for k in range(tableau.row.count):
        other = tableau.row.index[k]
        weight[other] = max(weight[other], share * tableau.row.value[other] ** 2)
    weight[leaving] = max(share, 1.0)
    return tableau.exchange(leaving, j)


cdef inline double _perturbed(
    Perturbation* perturbation, double length, double tolerance
) noexcept nogil:
    perturbation.degenerate_pivots = 0 if length > tolerance else perturbation.degenerate_pivots + 1
    if perturbation.degenerate_pivots <= MOST_DEGENERATE_PIVOTS:
        return length
    perturbation.random_state = perturbation.random_state * <uint64_t> 6364136223846793005 + 1
    return max(length, tolerance * (1 + (perturbation.random_state >> 54)) / 4096)
