"""The sums of the check, each with the sum of its terms' magnitudes, which tells its rounding."""

import numpy as np

from libc.math cimport INFINITY, fabs, isinf

from pdq._core._sparse cimport Csc


def row_sums(Csc A, const double[::1] x):
    """Return A·x and |A|·|x|. The sum is compensated, so a long row is as exact as a short one."""
    sums, magnitudes = np.zeros(A.rows), np.zeros(A.rows)
    cdef double[::1] total = sums, magnitude = magnitudes, lost = np.zeros(A.rows)
    cdef double term, rounded, taken
    cdef int i, j, p
    with nogil:
        for j in range(A.columns):
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                i, term = A.raw.index[p], A.raw.value[p] * x[j]
                rounded = total[i] + term
                taken = rounded - total[i]
                lost[i] += (total[i] - (rounded - taken)) + (term - taken)
                total[i] = rounded
                magnitude[i] += fabs(term)
        for i in range(A.rows):
            if magnitude[i] < INFINITY:
                total[i] += lost[i]
    return sums, magnitudes


def column_sums(Csc A, const double[::1] y):
    """Return Aᵀ·y and |A|ᵀ·|y|."""
    sums, magnitudes = np.empty(A.columns), np.empty(A.columns)
    cdef double[::1] total = sums, magnitude = magnitudes
    cdef double term, running, size
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            running = size = 0
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                term = A.raw.value[p] * y[A.raw.index[p]]
                running += term
                size += fabs(term)
            total[j], magnitude[j] = running, size
    return sums, magnitudes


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
            wrong_sign[i] = fabs(multiplier[i])
        else:
            product[i] = multiplier[i] * bound
    return products, sizes
