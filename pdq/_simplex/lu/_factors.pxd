from pdq._simplex.lu._storage cimport Terms, Vector
from pdq._core._sparse cimport Csc


cdef class BasisFactors:
    cdef Csc lower, lower_by_row, upper, upper_by_row
    cdef const double[::1] diagonal
    cdef const int[::1] place_of_row, row_at
    cdef Terms etas
    cdef Py_ssize_t[::1] eta_start
    cdef readonly int updates
    cdef double budget

    cdef void solve(self, Vector vector) noexcept nogil
    cdef void solve_transposed(self, Vector vector) noexcept nogil
    cdef int update(self, int position, Vector column) except -1 nogil
    cdef bint needs_refactoring(self) noexcept nogil
