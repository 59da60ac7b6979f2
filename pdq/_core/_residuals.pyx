"""Residuals in double-double arithmetic. Such a vector is held as `high` + `low`."""

import numpy as np

from pdq._core._sparse cimport Columns, Csc
from pdq._core.double_double cimport DoubleDouble, minus, pair, times


def residual(Csc A, const double[::1] x, b):
    """b − Ax, rounded once."""
    return _extended_residual(A, x, b)[:, 0].copy()


def negative_gradient(Csc A, x, b):
    """Aᵀ(b − Ax), rounded once."""
    return 0.0 - column_residuals(A, np.zeros(A.columns), *_extended_residual(A, x, b).T)


def column_residuals(Csc A, const double[::1] given, const double[:] high, const double[:] low):
    """given − Aᵀ·(high + low), rounded once."""
    residuals = np.empty(A.columns)
    cdef double[::1] left = residuals
    # Two sums, since each step of one must wait for the last.
    cdef DoubleDouble one, two
    cdef Columns M = A.raw
    cdef int i, j, p
    with nogil:
        for j in range(A.columns):
            one, two = pair(given[j], 0), pair(0, 0)
            for p in range(M.start[j], M.start[j + 1]):
                i = M.index[p]
                if high[i] != 0:
                    one, two = two, minus(one, times(pair(M.value[p], 0), pair(high[i], low[i])))
            left[j] = minus(one, pair(-two.high, -two.low)).high
    return residuals


def add_to(double[::1] high, double[::1] low, const int[::1] places, const double[::1] change):
    """Add change[k] to entry places[k]."""
    cdef DoubleDouble total
    cdef int k
    for k in range(places.shape[0]):
        total = minus(pair(high[places[k]], low[places[k]]), pair(-change[k], 0))
        high[places[k]], low[places[k]] = total.high, total.low


cdef _extended_residual(Csc A, const double[::1] x, b):
    extended = np.zeros((A.rows, 2))
    extended[:, 0] = b
    cdef double[:, ::1] r = extended
    cdef DoubleDouble* entry
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            for p in range(A.raw.start[j], A.raw.start[j + 1] if x[j] != 0 else 0):
                entry = <DoubleDouble*> &r[A.raw.index[p], 0]
                entry[0] = minus(entry[0], times(pair(A.raw.value[p], 0), pair(x[j], 0)))
    return extended
