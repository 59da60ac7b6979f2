"""Passes over all the variables of a vertex. A re-solve of a few pivots is little else."""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, isinf

from pdq._presolve._stack cimport AT_LOWER, AT_UPPER, BASIC, side_at
from pdq._simplex._tableau cimport Tableau
from pdq._simplex.lu._storage cimport NONE

# A tolerance grows with the rounding of the largest value, to this many times what is wanted.
cdef double MOST_LENIENCY = 50


def errors_of(Tableau tableau, is_free):
    """The fields of `Errors`, in order. A NaN counts as an error."""
    cdef const unsigned char[::1] may_rest_at_zero = is_free.view("u1")
    cdef int j, superbasics = 0, violations = 0, wrong_signs = 0
    cdef double x, z, excess, violation = 0, wrong_sign = 0
    for j in range(tableau.x.shape[0]):
        x, z = tableau.x[j], tableau.z[j]
        if tableau.slot_of[j] != NONE:
            excess = max(tableau.lower[j] - x, x - tableau.upper[j])
            violations += not excess <= tableau.primal_tolerance[j]
            violation = max(violation, excess)
            continue
        if x != tableau.lower[j] and x != tableau.upper[j]:
            superbasics += not (x == 0 and may_rest_at_zero[j])
        excess = fabs(z) * ((z > 0) & (x > tableau.lower[j]) | (z < 0) & (x < tableau.upper[j]))
        wrong_signs += not excess <= tableau.dual_tolerance[j]
        wrong_sign = max(wrong_sign, excess)
    return superbasics, violations, wrong_signs, violation, wrong_sign


def sides_of(Tableau tableau, is_basic):
    """A fixed variable is at the bound that its multiplier presses on."""
    cdef const unsigned char[::1] basic = is_basic.view("u1")
    sides = np.empty(basic.shape[0], np.int8)
    cdef signed char[::1] side = sides
    cdef int j
    for j in range(basic.shape[0]):
        side[j] = BASIC if basic[j] else side_at(
            tableau.x[j], tableau.lower[j], tableau.upper[j], tableau.z[j]
        )
    return sides


def move_to_sides(
    double[::1] x, const double[::1] lower, const double[::1] upper, const signed char[::1] side
):
    """A nonbasic variable that lacks the bound of its side only comes within its bounds."""
    cdef int j
    cdef double bound
    for j in range(x.shape[0]):
        if side[j] != BASIC:
            bound = lower[j] if side[j] == AT_LOWER else upper[j] if side[j] == AT_UPPER else x[j]
            x[j] = min(max(x[j] if isinf(bound) else bound, lower[j]), upper[j])


def solution_of(Tableau tableau, const double[::1] unit):
    """x and z in the user's units. What is left of a wrong sign goes into the residuals."""
    solution = np.empty((2, unit.shape[0]))
    cdef double[:, ::1] both = solution
    cdef int j
    cdef double x, z
    for j in range(unit.shape[0]):
        x, z = tableau.x[j], tableau.z[j]
        if (z > 0) & (x > tableau.lower[j]) | (z < 0) & (x < tableau.upper[j]):
            z = 0
        both[0, j], both[1, j] = x * unit[j] + 0.0, z / unit[j]
    return solution


def largest(const double[::1] values):
    cdef double size = 0
    cdef int j
    for j in range(values.shape[0]):
        size = max(size, fabs(values[j]))
    return size


def set_tolerances(
    double[::1] tolerances, double wanted, double size, const double[::1] unit, bint is_dual
):
    """`wanted` holds in either scaling, and beside values of this `size` if they are small."""
    cdef double strictest
    cdef int j
    size = size or 1
    for j in range(unit.shape[0]):
        strictest = wanted * min(unit[j] if is_dual else 1 / unit[j], size, 1.0)
        tolerances[j] = max(strictest, min(DBL_EPSILON * size, MOST_LENIENCY * strictest))
