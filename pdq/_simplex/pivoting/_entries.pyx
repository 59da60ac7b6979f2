"""Passes over all the variables of a vertex. A re-solve of a few pivots is little else."""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from pdq._presolve._stack cimport BASIC, side_at
from pdq._simplex.pivoting._tableau cimport Tableau
from pdq._simplex.lu._storage cimport NONE

# A tolerance grows with the rounding of the largest value, to this many times what is wanted.
cdef double MOST_LENIENCY = 50


def errors_of(Tableau tableau):
    """The fields of `Errors`, in order. A NaN counts as an error."""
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
            superbasics += not (x == 0 and tableau.is_free[j])
        excess = fabs(z) * ((z > 0) & (x > tableau.lower[j]) | (z < 0) & (x < tableau.upper[j]))
        wrong_signs += not excess <= tableau.dual_tolerance[j]
        wrong_sign = max(wrong_sign, excess)
    return superbasics, violations, wrong_signs, violation, wrong_sign


def sides_of(Tableau tableau, is_basic):
    """Of the tableau's own basis, unless another is given."""
    cdef const unsigned char[::1] basic = None if is_basic is None else is_basic.view("u1")
    sides = np.empty(tableau.x.shape[0], np.int8)
    cdef signed char[::1] side = sides
    cdef int j
    for j in range(side.shape[0]):
        if tableau.slot_of[j] != NONE if basic is None else basic[j]:
            side[j] = BASIC
        else:
            side[j] = side_at(tableau.x[j], tableau.lower[j], tableau.upper[j], tableau.z[j])
    return sides


def solution_of(Tableau tableau):
    """x, y and z in the user's units. What is left of a wrong sign goes into the residuals."""
    cdef int j, columns = tableau.matrix.columns - tableau.matrix.rows
    values, multipliers = np.empty(columns), np.empty(tableau.matrix.columns)
    cdef double[::1] value = values, multiplier = multipliers
    cdef double x, z
    for j in range(tableau.matrix.columns):
        x, z = tableau.x[j], tableau.z[j]
        if (z > 0) & (x > tableau.lower[j]) | (z < 0) & (x < tableau.upper[j]):
            z = 0
        multiplier[j] = z / tableau.unit[j]
        if j < columns:
            value[j] = x * tableau.unit[j] + 0.0
    return values, multipliers[columns:], multipliers[:columns]


def mark_free(Tableau tableau):
    cdef int j
    for j in range(tableau.matrix.columns):
        tableau.is_free[j] = tableau.lower[j] == -INFINITY and tableau.upper[j] == INFINITY


def load(Tableau tableau, problem):
    """The problem's costs and bounds, scaled."""
    cdef const double[::1] unit = tableau.unit
    cdef const double[::1] c = problem.c, lower = problem.col_lower, upper = problem.col_upper
    cdef int i, j, columns = c.shape[0]
    for j in range(columns):
        tableau.cost[j] = c[j] * unit[j]
        tableau.lower[j], tableau.upper[j] = lower[j] / unit[j], upper[j] / unit[j]
    lower, upper = problem.row_lower, problem.row_upper
    for i in range(lower.shape[0]):
        j = columns + i
        tableau.lower[j], tableau.upper[j] = lower[i] / unit[j], upper[i] / unit[j]


def set_tolerances(Tableau tableau, double wanted):
    """`wanted` holds in either scaling, and beside the largest values if those are small."""
    cdef const double[::1] unit = tableau.unit
    cdef double primal_size = 0, dual_size = 0
    cdef int j
    for j in range(unit.shape[0]):
        primal_size = max(primal_size, fabs(tableau.x[j]))
        dual_size = max(dual_size, fabs(tableau.cost[j]), fabs(tableau.z[j]))
    for j in range(unit.shape[0]):
        tableau.primal_tolerance[j] = _tolerance(wanted, 1 / unit[j], primal_size or 1)
        tableau.dual_tolerance[j] = _tolerance(wanted, unit[j], dual_size or 1)


cdef inline double _tolerance(double wanted, double user_unit, double size) noexcept nogil:
    cdef double strictest = wanted * min(user_unit, size, 1.0)
    return max(strictest, min(DBL_EPSILON * size, MOST_LENIENCY * strictest))
