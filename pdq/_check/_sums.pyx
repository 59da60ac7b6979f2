"""The sums of the check, each with the sum of its terms' magnitudes, which tells its rounding."""

import numpy as np

from libc.math cimport fabs, isinf

from pdq._core._sparse cimport Csc
from pdq._runtime.pointers cimport floats


cdef extern from "pdq/_check/exact_sums.h" nogil:
    void add_exact_products(
        int rows, int columns, const int* start, const int* index, const double* value,
        const double* x, const double* tail, double* high, double* low, double* magnitude,
    )


def row_sums(Csc A, const double[::1] x):
    """Return A·x and |A|·|x|."""
    return exact_row_sums(A, x)[::2]


def exact_row_sums(Csc A, const double[::1] x, const double[::1] tail=None):
    """Return A·(x + tail), what its rounding has lost, and |A|·|x|."""
    sums, losses, magnitudes = np.zeros(A.rows), np.zeros(A.rows), np.zeros(A.rows)
    cdef double[::1] high = sums, low = losses, magnitude = magnitudes
    cdef const double* rests = NULL if tail is None else floats(tail)
    with nogil:
        add_exact_products(
            A.rows, A.columns, A.raw.start, A.raw.index, A.raw.value, floats(x), rests,
            floats(high), floats(low), floats(magnitude),
        )
    return sums, losses, magnitudes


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
