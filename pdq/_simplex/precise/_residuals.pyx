"""Residuals in double-double arithmetic, of a vector that is held as `high` + `low`."""

import numpy as np

from pdq._core._sparse cimport Csc
from pdq._core.double_double cimport DoubleDouble, minus, pair, times


def column_residuals(
    Csc A, const double[::1] given, const double[::1] high, const double[::1] low
):
    """given − Aᵀ·(high + low), rounded once."""
    residuals = np.empty(A.columns)
    cdef double[::1] residual = residuals
    cdef DoubleDouble total
    cdef int i, j, p
    with nogil:
        for j in range(A.columns):
            total = pair(given[j], 0)
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                i = A.raw.index[p]
                if high[i] != 0:
                    total = minus(total, times(pair(A.raw.value[p], 0), pair(high[i], low[i])))
            residual[j] = total.high
    return residuals


def add_to(double[::1] high, double[::1] low, const int[::1] places, const double[::1] change):
    """Add change[k] to entry places[k]."""
    cdef DoubleDouble total
    cdef int k
    for k in range(places.shape[0]):
        total = minus(pair(high[places[k]], low[places[k]]), pair(-change[k], 0))
        high[places[k]], low[places[k]] = total.high, total.low
