from pdq._simplex.lu._factors cimport BasisFactors
from pdq._simplex.lu._storage cimport Vector
from pdq._runtime._stopper cimport Stopper
from pdq._core._sparse cimport Csc


# A variable or reduced cost that a step brings nearer to its bound, at this rate.
cdef struct Breakpoint:
    double slack
    double rate
    double tolerance
    int variable


# How far a step goes, and the variable that blocks it, or NONE.
cdef struct Step:
    double length
    int variable


cdef class Tableau:
    cdef Csc matrix, by_row
    cdef double[::1] x, z
    cdef const double[::1] lower, upper, primal_tolerance, dual_tolerance
    cdef int[::1] basic, position
    cdef readonly BasisFactors factors
    cdef readonly long long pivots
    cdef Vector column, duals, row
    cdef Stopper stopper
    cdef object factorize, storage
    cdef Breakpoint* breakpoints
    cdef double singular_pivot

    cdef void load_column(self, int j) noexcept nogil
    cdef void load_row(self, int j) noexcept nogil
    cdef Step primal_ratio_test(self, double sign, double limit, double least_rate) noexcept nogil
    cdef Step dual_ratio_test(self, double sign, double limit, double least_rate) noexcept nogil
    cdef void move_primal(self, int j, double amount) noexcept nogil
    cdef void move_dual(self, int j, double amount) noexcept nogil
    cdef void move_to_bound(self, int j) noexcept nogil
    cdef bint is_consistent(self, int leaving, int entering) except -1 nogil
    cdef int exchange(self, int leaving, int entering) except -1 nogil
