"""Residuals and an LDLᵀ factorization, in double-double arithmetic."""

import numpy as np

cimport cython

from pdq._core._sparse cimport Columns, Csc
from pdq._core.double_double cimport DoubleDouble, minus, over, pair, times

cdef enum:
    # The factorization can be interrupted after this many rows.
    ROWS_BETWEEN_CHECKS = 64


DOUBLE_DOUBLE = np.dtype([("high", np.float64), ("low", np.float64)])


cdef void _subtract_product(
    const Columns* A, const double[::1] x, DoubleDouble[::1] r
) noexcept nogil:
    cdef int i, j, p
    for j in range(x.shape[0]):
        if x[j] != 0:
            for p in range(A.start[j], A.start[j + 1]):
                i = A.index[p]
                r[i] = minus(r[i], times(pair(A.value[p], 0), pair(x[j], 0)))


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


cdef object _extended(vector):
    extended = np.zeros(len(vector), DOUBLE_DOUBLE)
    extended["high"] = vector
    return extended


cdef object _extended_residual(Csc A, const double[::1] x, b):
    extended = _extended(b)
    cdef DoubleDouble[::1] r = extended
    with nogil:
        _subtract_product(&A.raw, x, r)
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


@cython.final
cdef class DoubleDoubleLdl:
    """LDLᵀ of a quasi-definite matrix, given as its upper triangle in pivot order."""

    cdef Csc upper
    cdef int[::1] parent, seen, reach, index
    cdef long long[::1] start, end
    cdef DoubleDouble[::1] value, pivot, work

    def __init__(self, Csc upper, stopper):
        cdef int k, first, size = upper.columns
        self.upper = upper
        self.parent, self.seen, self.reach = np.full((3, size), -1, np.int32)
        self.pivot, self.work = np.zeros((2, size), DOUBLE_DOUBLE)
        self._allocate()
        for first in range(0, size, ROWS_BETWEEN_CHECKS):
            stopper.check()
            with nogil:
                for k in range(first, min(first + ROWS_BETWEEN_CHECKS, size)):
                    self._factor_row(k)

    def solve(self, vector):
        """The solution for this right-hand side, rounded once."""
        extended = _extended(vector)
        cdef DoubleDouble[::1] x = extended
        cdef int j
        cdef long long p
        with nogil:
            for j in range(x.shape[0]):
                self._eliminate(j, x[j], &x[0])
            for j in range(x.shape[0] - 1, -1, -1):
                x[j] = over(x[j], self.pivot[j])
                for p in range(self.start[j], self.end[j]):
                    x[j] = minus(x[j], times(self.value[p], x[self.index[p]]))
        return extended["high"]

    cdef _allocate(self):
        cdef int k, q, size = self.upper.columns
        counts = np.zeros(size, np.longlong)
        cdef long long[::1] count = counts
        with nogil:
            for k in range(size):
                for q in range(self._row_pattern(k), size):
                    count[self.reach[q]] += 1
        self.start = np.cumsum(counts) - counts
        self.end = np.array(self.start)
        self.index = np.empty(counts.sum(), np.int32)
        self.value = np.empty(counts.sum(), DOUBLE_DOUBLE)
        self.seen[:] = -1

    cdef int _row_pattern(self, int k) noexcept nogil:
        """Put the columns of L's row k in reach[top:], children first, and return top."""
        cdef int j, p, climbed, top = self.upper.columns
        self.seen[k] = k
        for p in range(self.upper.raw.start[k], self.upper.raw.start[k + 1]):
            j, climbed = self.upper.raw.index[p], 0
            while self.seen[j] != k:
                if self.parent[j] < 0:
                    self.parent[j] = k
                self.seen[j], self.reach[climbed] = k, j
                j, climbed = self.parent[j], climbed + 1
            while climbed:
                top, climbed = top - 1, climbed - 1
                self.reach[top] = self.reach[climbed]
        return top

    cdef void _factor_row(self, int k) noexcept nogil:
        cdef int j, p
        cdef DoubleDouble entry, multiplier
        for p in range(self.upper.raw.start[k], self.upper.raw.start[k + 1]):
            self.work[self.upper.raw.index[p]] = pair(self.upper.raw.value[p], 0)
        self.pivot[k], self.work[k] = self.work[k], pair(0, 0)
        for p in range(self._row_pattern(k), self.upper.columns):
            j = self.reach[p]
            entry, self.work[j] = self.work[j], pair(0, 0)
            self._eliminate(j, entry, &self.work[0])
            multiplier = over(entry, self.pivot[j])
            self.pivot[k] = minus(self.pivot[k], times(multiplier, entry))
            self.index[self.end[j]], self.value[self.end[j]] = k, multiplier
            self.end[j] += 1

    cdef inline void _eliminate(self, int j, DoubleDouble entry, DoubleDouble* x) noexcept nogil:
        """Subtract `entry` times column j of L from x."""
        cdef long long p
        for p in range(self.start[j], self.end[j]):
            x[self.index[p]] = minus(x[self.index[p]], times(self.value[p], entry))
