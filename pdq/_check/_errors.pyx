"""The errors of a point, entry by entry. Each is NaN-safe: a NaN counts as infinite."""

import numpy as np

from libc.math cimport INFINITY, fabs, isinf

from pdq._core._sparse cimport Csc

from pdq._core import rounding

cdef double SUM_ROUNDING = rounding.SUM_ROUNDING


def row_sums(Csc A, const double[::1] x):
    """Return A·x, and how much each entry may err by rounding."""
    sums, allowances = np.zeros(A.rows), np.zeros(A.rows)
    cdef double[::1] total = sums, allowance = allowances
    cdef double term
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                term = A.raw.value[p] * x[j]
                total[A.raw.index[p]] += term
                allowance[A.raw.index[p]] += SUM_ROUNDING * fabs(term)
    return sums, allowances


def column_sums(Csc A, const double[::1] y):
    """Return Aᵀ·y, and how much each entry may err by rounding."""
    sums, allowances = np.empty(A.columns), np.empty(A.columns)
    cdef double[::1] total = sums, allowance = allowances
    cdef double term, running, magnitude
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            running = magnitude = 0
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                term = A.raw.value[p] * y[A.raw.index[p]]
                running += term
                magnitude += fabs(term)
            total[j], allowance[j] = running, SUM_ROUNDING * magnitude
    return sums, allowances


def bound_errors(
    const double[::1] value,
    const double[::1] lower,
    const double[::1] upper,
    const double[::1] allowance=None,
):
    """How far each value is outside its bounds, over max(1, |that bound|)."""
    errors = np.zeros(value.shape[0])
    cdef double[::1] error = errors
    cdef double spare
    cdef int i
    for i in range(value.shape[0]):
        spare = 0 if allowance is None else allowance[i]
        if not fabs(value[i]) < INFINITY:
            error[i] = INFINITY
            continue
        if value[i] < lower[i]:
            error[i] = _relative(lower[i] - value[i] - spare, lower[i])
        if value[i] > upper[i]:
            error[i] = max(error[i], _relative(value[i] - upper[i] - spare, upper[i]))
    return errors


def cost_errors(
    const double[::1] c, const double[::1] priced, const double[::1] allowance, const double[::1] z
):
    """|c − priced − z| over max(1, |c|)."""
    errors = np.empty(c.shape[0])
    cdef double[::1] error = errors
    cdef double spare
    cdef int j
    for j in range(c.shape[0]):
        spare = allowance[j] + SUM_ROUNDING * (fabs(c[j]) + fabs(z[j]))
        error[j] = _relative(fabs(c[j] - priced[j] - z[j]) - spare, c[j])
    return errors


def dual_objective_terms(
    const double[::1] multiplier, const double[::1] lower, const double[::1] upper
):
    """Return each multiplier times the bound that its sign selects, and the sizes of wrong signs.

    A sign is wrong when it selects an infinite bound. The multiplier's term is then 0.
    """
    products, sizes = np.zeros(multiplier.shape[0]), np.zeros(multiplier.shape[0])
    cdef double[::1] product = products, wrong_sign = sizes
    cdef double bound
    cdef int i
    for i in range(multiplier.shape[0]):
        bound = lower[i] if multiplier[i] > 0 else upper[i]
        if isinf(bound):
            wrong_sign[i] = _relative(fabs(multiplier[i]), 1)
        else:
            product[i] = multiplier[i] * bound
    return products, sizes


cdef inline double _relative(double excess, double scale) noexcept nogil:
    if excess != excess:
        return INFINITY
    return max(excess, 0.0) / max(fabs(scale), 1.0)
