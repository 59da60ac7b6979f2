"""Solves with a basis, in time that follows the nonzeros of the answer.

The basis is L·D·U times one elementary matrix for each exchange since it was factored. Row i of the
model is at `place_of_row[i]` in a right-hand side, and in the answer of a transposed solve.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint64_t

from pdq._runtime.bits cimport highest_bit, lowest_bit
from pdq._simplex.lu._storage cimport Term, add, append
from pdq._core._sparse cimport Columns

cdef enum:
    MOST_UPDATES = 5000

cdef double TINY = 1e-16


@cython.final
cdef class BasisFactors:
    def __init__(self, Csc lower, diagonal, Csc upper_by_row, place_of_row, double work):
        """It needs refactoring once its updates have cost as much `work` as that would."""
        self.lower, self.lower_by_row = lower, lower.transposed()
        self.upper, self.upper_by_row = upper_by_row.transposed(), upper_by_row
        self.diagonal, self.place_of_row, self.budget = diagonal, place_of_row, work
        rows = np.empty_like(place_of_row)
        rows[place_of_row] = np.arange(len(rows))
        self.row_at = rows
        self.etas, self.eta_start = Terms(), np.zeros(MOST_UPDATES + 1, np.intp)

    def solved(self, right, bint transposed):
        """B⁻¹·right or B⁻ᵀ·right, for a dense vector of any size, with rows in their own order."""
        cdef Vector vector = Vector(len(right))
        places = np.asarray(self.place_of_row)
        # Small entries are dropped as rounding, so the largest is made large, by a power of two.
        scale = 2.0 ** (200 - max(np.frexp(np.abs(right).max(initial=0))[1], -800))
        vector.values[slice(None) if transposed else places] = scale * right
        vector.mark_all()
        if transposed:
            self.solve_transposed(vector)
        else:
            self.solve(vector)
        return vector.values[places if transposed else slice(None)] / scale

    cdef void solve(self, Vector vector) noexcept nogil:
        cdef const Term* eta
        cdef double entry
        cdef int k
        cdef Py_ssize_t p
        _sweep(&self.lower.raw, vector, True, &self.diagonal[0])
        _sweep(&self.upper.raw, vector, False, NULL)
        self.budget -= self.updates
        for k in range(self.updates):
            eta = self.etas.at + self.eta_start[k]
            if fabs(vector.value[eta.index]) > TINY:
                entry = vector.value[eta.index] = vector.value[eta.index] / eta.value
                self.budget -= self.eta_start[k + 1] - self.eta_start[k]
                for p in range(1, self.eta_start[k + 1] - self.eta_start[k]):
                    add(vector, eta[p].index, -entry * eta[p].value)
        vector.collect()

    cdef void solve_transposed(self, Vector vector) noexcept nogil:
        cdef const Term* eta
        cdef double entry
        cdef int k
        cdef Py_ssize_t p
        self.budget -= self.etas.used
        for k in range(self.updates - 1, -1, -1):
            eta = self.etas.at + self.eta_start[k]
            entry = vector.value[eta.index]
            for p in range(1, self.eta_start[k + 1] - self.eta_start[k]):
                entry -= eta[p].value * vector.value[eta[p].index]
            vector.value[eta.index] = 0
            if entry != 0:
                add(vector, eta.index, entry / eta.value)
        _sweep(&self.upper_by_row.raw, vector, True, &self.diagonal[0])
        _sweep(&self.lower_by_row.raw, vector, False, NULL)
        vector.collect()

    cdef int update(self, int position, Vector column) except -1 nogil:
        """The column whose `solve` gave `column` takes this position. Its pivot is stored first."""
        cdef int k
        self.etas.reserve(column.count)
        append(self.etas, position, column.value[position])
        for k in range(column.count):
            if column.index[k] != position:
                append(self.etas, column.index[k], column.value[column.index[k]])
        self.updates += 1
        self.eta_start[self.updates] = self.etas.used
        return 0

    cdef bint needs_refactoring(self) noexcept nogil:
        return self.updates >= MOST_UPDATES or self.budget < 0


cdef inline void _sweep(
    const Columns* triangle, Vector vector, bint ascending, const double* diagonal
) noexcept nogil:
    """Solve with a unit triangle, and then with the diagonal if there is one."""
    cdef int step, word, bit, k, p, visited = 0
    cdef uint64_t bits
    cdef double entry
    cdef double* value = vector.value
    cdef bint is_sparse = True
    for step in range(vector.words):
        word = step if ascending else vector.words - 1 - step
        bits = vector.marks[word]
        while bits:
            bit = lowest_bit(bits) if ascending else highest_bit(bits)
            k = 64 * word + bit
            entry = value[k]
            if fabs(entry) <= TINY:
                value[k] = 0
            else:
                if diagonal != NULL:
                    value[k] = entry / diagonal[k]
                if is_sparse:
                    for p in range(triangle.start[k], triangle.start[k + 1]):
                        add(vector, triangle.index[p], -entry * triangle.value[p])
                    visited += triangle.start[k + 1] - triangle.start[k]
                    if visited > vector.size:
                        vector.mark_all()
                        is_sparse = False
                else:
                    for p in range(triangle.start[k], triangle.start[k + 1]):
                        value[triangle.index[p]] -= entry * triangle.value[p]
            if ascending:
                bits = vector.marks[word] & (~(<uint64_t> 1) << bit)
            else:
                bits = vector.marks[word] & ((<uint64_t> 1 << bit) - 1)
