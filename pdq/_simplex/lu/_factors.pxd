from pdq._simplex.lu._storage cimport Terms, Vector
from pdq._simplex.lu._triangle cimport Triangle, Work


cdef class BasisFactors:
    cdef Triangle lower, lower_by_row, upper, upper_by_row
    cdef double[::1] diagonal
    cdef const int[::1] place_of_row, row_at
    cdef readonly int rows, size, slots, updates
    cdef readonly double work
    cdef double budget
    cdef Terms spike, eta
    cdef int eta_slot
    cdef Vector scratch

    cdef double add_solution(self, double* total, bint transposed) noexcept nogil
    cdef void solve(self, Vector vector) noexcept nogil
    cdef int solve_entering(self, Vector vector) except -1 nogil
    cdef int load_spike(self, Vector vector) except -1 nogil
    cdef void solve_transposed(self, Vector vector) noexcept nogil
    cdef int solve_leaving(self, Vector vector, int slot) except -1 nogil
    cdef double pivot_by_row(self, int slot) except? -1 nogil
    cdef int update(self, int slot, double pivot) except -1 nogil
    cdef bint needs_refactoring(self) noexcept nogil
    cdef void _count(self, Work work) noexcept nogil
    cdef void _finish_transposed(self, Vector vector) noexcept nogil
    cdef int _load_eta(self, Vector vector, int slot) except -1 nogil
