"""An LDLᵀ that is computed row by row, in multiword arithmetic."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from pdq._core._sparse cimport Csc
from pdq._core.multiword cimport MOST_WORDS, absorb, divide, settle, subtract_product
from pdq._runtime._stopper cimport Stopper


@cython.final
cdef class MultiwordLdl:
    """Of a quasi-definite matrix, by its upper triangle and that triangle's `analysis`."""

    cdef Csc upper
    cdef Stopper stopper
    cdef int size, words
    cdef const int[::1] order, parent
    cdef int[::1] seen, reach, index
    cdef int64_t[::1] start, end
    cdef double[:, ::1] value, pivot, work

    def __init__(self, Csc upper, analysis, int words, Stopper stopper):
        self.size, self.words, self.stopper = upper.columns, words, stopper
        self.order, self.parent = analysis.order, analysis.parent
        self.upper = _permuted(upper, self.order)
        self.seen, self.reach = np.empty((2, self.size), np.int32)
        self.start, self.end = np.empty((2, self.size), np.int64)
        self.pivot, self.work = np.zeros((2, self.size, words))
        self.index = np.empty(analysis.nonzeros - self.size, np.int32)
        self.value = np.empty((self.index.shape[0], words))
        cdef const int[::1] count = analysis.count
        cdef int k
        for k in range(self.size):
            self.start[k] = self.start[k - 1] + count[k - 1] - 1 if k else 0

    def factor(self, const double[::1] shift):
        """With `shift` added to the diagonal, unrounded. Return how many pivots are positive."""
        cdef int k, positive = 0
        with nogil:
            self.seen[:] = -1
            for k in range(self.size):
                self.end[k] = self.start[k]
                self._factor_row(k, shift[self.order[k]])
                positive += self.pivot[k, 0] > 0
                if k % 32 == 31 and self.stopper.poll():
                    break
        self.stopper.check()
        return positive

    def solve(self, double[:, ::1] vector):
        """Overwrite the multiword `vector` with the solution for that right-hand side."""
        cdef size_t width = self.words * sizeof(double)
        cdef double* x
        cdef int j
        cdef int64_t p
        with nogil:
            for j in range(self.size):
                memcpy(&self.work[j, 0], &vector[self.order[j], 0], width)
            for j in range(self.size):
                settle(&self.work[j, 0], self.words)
                self._eliminate(j, &self.work[j, 0])
            for j in range(self.size - 1, -1, -1):
                x = &self.work[j, 0]
                divide(x, &self.pivot[j, 0], self.words)
                for p in range(self.start[j], self.end[j]):
                    subtract_product(x, &self.value[p, 0], &self.work[self.index[p], 0], self.words)
                settle(x, self.words)
                memcpy(&vector[self.order[j], 0], x, width)
            self.work[:, :] = 0

    cdef void _factor_row(self, int k, double shift) noexcept nogil:
        cdef size_t width = self.words * sizeof(double)
        cdef double entry[MOST_WORDS]
        cdef double* pivot = &self.pivot[k, 0]
        cdef double* multiplier
        cdef int j, p
        for p in range(self.upper.raw.start[k], self.upper.raw.start[k + 1]):
            self.work[self.upper.raw.index[p], 0] = self.upper.raw.value[p]
        memcpy(pivot, &self.work[k, 0], width)
        self.work[k, 0] = 0
        absorb(pivot, 0, shift, self.words)
        for p in range(self._row_pattern(k), self.size):
            j = self.reach[p]
            memcpy(entry, &self.work[j, 0], width)
            memset(&self.work[j, 0], 0, width)
            settle(entry, self.words)
            self._eliminate(j, entry)
            self.index[self.end[j]], multiplier = k, &self.value[self.end[j], 0]
            self.end[j] += 1
            memcpy(multiplier, entry, width)
            divide(multiplier, &self.pivot[j, 0], self.words)
            subtract_product(pivot, multiplier, entry, self.words)
        settle(pivot, self.words)

    cdef int _row_pattern(self, int k) noexcept nogil:
        """Put the columns of L's row k in reach[top:], children first, and return top."""
        cdef int j, p, climbed, top = self.size
        self.seen[k] = k
        for p in range(self.upper.raw.start[k], self.upper.raw.start[k + 1]):
            j, climbed = self.upper.raw.index[p], 0
            while self.seen[j] != k:
                self.seen[j], self.reach[climbed] = k, j
                j, climbed = self.parent[j], climbed + 1
            while climbed:
                top, climbed = top - 1, climbed - 1
                self.reach[top] = self.reach[climbed]
        return top

    cdef inline void _eliminate(self, int j, const double* entry) noexcept nogil:
        """Subtract `entry` times column j of L from the work vector."""
        cdef int64_t p
        for p in range(self.start[j], self.end[j] if entry[0] != 0 else 0):
            subtract_product(&self.work[self.index[p], 0], &self.value[p, 0], entry, self.words)


cdef Csc _permuted(Csc upper, const int[::1] order):
    """The upper triangle in pivot order. Its columns are not sorted."""
    cdef int i, j, p, size = upper.columns
    start = np.zeros(size + 2, np.int32)
    index, value = np.empty(upper.nonzeros, np.int32), np.empty(upper.nonzeros)
    cdef int[::1] place = np.empty(size, np.int32), next_entry = start, new_index = index
    cdef double[::1] new_value = value
    with nogil:
        for j in range(size):
            place[order[j]] = j
        for j in range(size):
            for p in range(upper.raw.start[j], upper.raw.start[j + 1]):
                next_entry[max(place[upper.raw.index[p]], place[j]) + 2] += 1
        for j in range(size):
            next_entry[j + 2] += next_entry[j + 1]
        for j in range(size):
            for p in range(upper.raw.start[j], upper.raw.start[j + 1]):
                i = max(place[upper.raw.index[p]], place[j]) + 1
                new_index[next_entry[i]] = min(place[upper.raw.index[p]], place[j])
                new_value[next_entry[i]] = upper.raw.value[p]
                next_entry[i] += 1
    return Csc(size, start[:size + 1], index, value)
