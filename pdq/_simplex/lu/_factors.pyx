"""The factors L·U of a basis, with Forrest and Tomlin's updates.

Each pivot has a slot, and both factors are triangular in the order of the slots. An update retires
the leaving variable's slot and opens a new one at the end, with a row of L and a column of U. So
nothing is ever permuted or deleted, and the updates are as sparse to solve with as the rest.

Row i of the model is at `place_of_row[i]` in a right-hand side, and in the answer of a transposed
solve. Basic variables are at their slots.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, frexp, isinf, ldexp

from pdq._runtime.pointers cimport floats
from pdq._simplex.lu._pivots cimport Pivots
from pdq._simplex.lu._storage cimport NONE, Term, add, append

cdef enum:
    SPARE_SLOTS = 200
    # Storing an entry of an update takes as long as a solve takes to pass this many.
    WORK_PER_NEW_ENTRY = 6

# An update whose pivot differs by this share between its row and its column is the last.
cdef double AGREEMENT = 1e-9
# So is one that multiplies a row by this much, since errors grow with it.
cdef double LARGEST_MULTIPLIER = 1e7


def slots_for(int rows):
    return min(rows + rows // 2 + SPARE_SLOTS, 2**31 - 2**10)


@cython.final
cdef class BasisFactors:
    """`size` slots are in use or retired. `work` counts the entries that it has passed."""

    def __init__(self, Pivots pivots, diagonal, place_of_row, place_of_column, double work):
        """It needs refactoring once its updates have cost as much as the `work` of factoring."""
        self.rows = self.size = len(diagonal)
        self.slots = slots_for(self.rows)
        self.lower = pivots.triangle(False, place_of_row, self.slots)
        self.upper_by_row = pivots.triangle(True, place_of_column, self.slots)
        self.lower_by_row = self.lower.transposed(self.rows)
        self.upper = self.upper_by_row.transposed(self.rows)
        self.diagonal = np.concatenate((diagonal, np.empty(self.slots - self.rows)))
        self.place_of_row, self.work, self.budget = place_of_row, work, work
        rows = np.empty_like(place_of_row)
        rows[place_of_row] = np.arange(len(rows))
        self.row_at, self.scratch = rows, Vector(self.slots)
        self.spike, self.eta, self.eta_slot = Terms(), Terms(), NONE

    def solved(self, const double[::1] right, bint transposed):
        """B⁻¹·right, by slot, or B⁻ᵀ·right, by row, for a vector of any size."""
        answer = np.zeros(self.rows if transposed else self.size)
        cdef int k
        for k in range(right.shape[0]):
            self.scratch.value[k if transposed else self.place_of_row[k]] = right[k]
        self.add_solution(floats(answer), transposed)
        return answer

    cdef double add_solution(self, double* total, bint transposed) noexcept nogil:
        """For the right-hand side in `scratch`, of any size. Return the largest change."""
        cdef double* value = self.scratch.value
        cdef int* index = self.scratch.index
        cdef double scale = 0, largest = 0
        cdef int k, place, count = 0, exponent = 0
        for k in range(self.size if transposed else self.rows):
            scale, index[count] = max(scale, fabs(value[k])), k
            count += value[k] != 0
        # Small entries are dropped as rounding, so the largest is made large.
        frexp(scale, &exponent)
        scale, self.scratch.count = ldexp(1, 200 - max(exponent, -800)), count
        for k in range(count):
            value[index[k]] *= scale
        if transposed:
            self.solve_transposed(self.scratch)
        else:
            self.solve(self.scratch)
        scale = 1 / scale
        for k in range(self.scratch.count):
            place = index[k]
            total[self.row_at[place] if transposed else place] += scale * value[place]
            largest, value[place] = max(largest, fabs(value[place])), 0
        self.scratch.count = 0
        return scale * largest

    cdef void solve(self, Vector vector) noexcept nogil:
        self._count(self.lower.sweep_up(vector, self.size, NULL))
        self._count(self.upper.sweep_down(vector, self.size, &self.diagonal[0]))

    cdef int solve_entering(self, Vector vector) except -1 nogil:
        """As `solve`, for a column that `update` may then put in the basis."""
        self.load_spike(vector)
        self._count(self.upper.sweep_down(vector, self.size, &self.diagonal[0]))
        return 0

    cdef int load_spike(self, Vector vector) except -1 nogil:
        """The solve with L, which is all of `solve_entering` that an update needs."""
        cdef int k, slot
        self._count(self.lower.sweep_up(vector, self.size, NULL))
        self.spike.used = 0
        self.spike.reserve(vector.count)
        for k in range(vector.count):
            slot = vector.index[k]
            if not isinf(self.diagonal[slot]):
                append(self.spike, slot, vector.value[slot])
        return 0

    cdef void solve_transposed(self, Vector vector) noexcept nogil:
        self._count(self.upper_by_row.sweep_up(vector, self.size, &self.diagonal[0]))
        self._finish_transposed(vector)

    cdef int solve_leaving(self, Vector vector, int slot) except -1 nogil:
        """Set an empty vector to this row of B⁻¹."""
        self._load_eta(vector, slot)
        self._finish_transposed(vector)
        return 0

    cdef double pivot_by_row(self, int slot) except? -1 nogil:
        """The entering column's entry in this slot, by another way than `solve_entering`."""
        if self.eta_slot != slot:
            self._load_eta(self.scratch, slot)
            self.scratch.clear()
        cdef const Term* spike = self.spike.at
        cdef const Term* eta = self.eta.at
        cdef Py_ssize_t p = 0, q = 0
        cdef int i, k
        cdef double total = 0
        while p < self.spike.used and q < self.eta.used:
            i, k = spike[p].index, eta[q].index
            if i == k:
                total += spike[p].value * eta[q].value
            p, q = p + (i <= k), q + (k <= i)
        return total

    cdef int update(self, int slot, double pivot) except -1 nogil:
        """The entering column, which has `pivot` in this slot, replaces it. Return the new slot."""
        cdef double multiplier, by_row = self.pivot_by_row(slot), old = self.diagonal[slot]
        cdef int new = self.size
        cdef Py_ssize_t p
        cdef Term term
        self.upper.reserve(new, self.spike.used)
        for p in range(self.spike.used):
            term = self.spike.at[p]
            if term.index != slot:
                self.upper.put(new, term.index, term.value)
                self.upper_by_row.put(term.index, new, term.value)
        self.lower_by_row.reserve(new, self.eta.used)
        for p in range(self.eta.used):
            term = self.eta.at[p]
            multiplier = -1 if term.index == slot else -old * term.value
            self.lower_by_row.put(new, term.index, multiplier)
            self.lower.put(term.index, new, multiplier)
            if fabs(multiplier) > LARGEST_MULTIPLIER:
                self.budget = -1
        if not fabs(by_row - pivot) <= AGREEMENT * fabs(pivot):
            self.budget = -1
        # Whatever a solve leaves in a retired slot is divided by infinity.
        self.diagonal[new], self.diagonal[slot] = old * by_row, INFINITY
        self.work += WORK_PER_NEW_ENTRY * (self.spike.used + self.eta.used)
        self.size, self.updates, self.eta_slot = new + 1, self.updates + 1, NONE
        return new

    cdef bint needs_refactoring(self) noexcept nogil:
        return self.size == self.slots or self.budget < 0

    cdef inline void _count(self, Work work) noexcept nogil:
        self.work += work.entries
        self.budget -= work.updates

    cdef void _finish_transposed(self, Vector vector) noexcept nogil:
        cdef int k, slot, count = 0
        self._count(self.lower_by_row.sweep_down(vector, self.size, NULL))
        for k in range(vector.count):
            slot = vector.index[k]
            if slot < self.rows:
                vector.index[count] = slot
                count += 1
            else:
                vector.value[slot] = 0
        vector.count = count

    cdef int _load_eta(self, Vector vector, int slot) except -1 nogil:
        """This row of U⁻¹ is the combination of U's rows that an update needs."""
        cdef int k
        add(vector, slot, 1)
        self._count(self.upper_by_row.sweep_up(vector, self.size, &self.diagonal[0]))
        self.eta.used, self.eta_slot = 0, slot
        self.eta.reserve(vector.count)
        for k in range(vector.count):
            append(self.eta, vector.index[k], vector.value[vector.index[k]])
        return 0
