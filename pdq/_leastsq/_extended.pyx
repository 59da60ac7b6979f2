"""Residuals in double-double arithmetic."""

import numpy as np

from pdq._core._sparse cimport Columns, Csc
from pdq._core.double_double cimport DoubleDouble, minus, pair, times

DOUBLE_DOUBLE = np.dtype([("high", np.float64), ("low", np.float64)])


cdef inline double _column_dot(const Columns* A, int j, const DoubleDouble* r) noexcept nogil:
    """Two sums, since each step of one must wait for the last."""
    cdef DoubleDouble added = pair(0, 0), subtracted = pair(0, 0)
    cdef int p = A.start[j], end = A.start[j + 1]
    while p + 1 < end:
        added = minus(added, times(pair(-A.value[p], 0), r[A.index[p]]))
        subtracted = minus(subtracted, times(pair(A.value[p + 1], 0), r[A.index[p + 1]]))
        p += 2
    if p < end:
        added = minus(added, times(pair(-A.value[p], 0), r[A.index[p]]))
    return minus(added, subtracted).high


cdef object _extended_residual(Csc A, const double[::1] x, b):
    extended = np.zeros(len(b), DOUBLE_DOUBLE)
    extended["high"] = b
    cdef DoubleDouble[::1] r = extended
    cdef Columns M = A.raw
    cdef int i, j, p
    with nogil:
        for j in range(x.shape[0]):
            if x[j] != 0:
                for p in range(M.start[j], M.start[j + 1]):
                    i = M.index[p]
                    r[i] = minus(r[i], times(pair(M.value[p], 0), pair(x[j], 0)))
    return extended


def residual(Csc A, x, b):
    """b − Ax, rounded once."""
    return _extended_residual(A, x, b)["high"].copy()


def negative_gradient(Csc A, x, b):
    """Aᵀ(b − Ax), rounded once."""
    cdef DoubleDouble[::1] r = _extended_residual(A, x, b)
    result = np.empty(A.columns)
    cdef double[::1] entries = result
    cdef int j
    with nogil:
        for j in range(A.columns):
            entries[j] = _column_dot(&A.raw, j, &r[0]) if A.rows else 0
    return result
