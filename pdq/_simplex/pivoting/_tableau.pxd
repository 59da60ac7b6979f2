from pdq._simplex.lu._factors cimport BasisFactors
from pdq._simplex.lu._storage cimport Term, Vector
from pdq._runtime._stopper cimport Stopper
from pdq._core._sparse cimport Csc


# The ways in which a nonbasic variable may move. A basic one has none.
cdef enum:
    RISE = 1
    FALL = 2


# The variable in a slot, or NONE. `weight` is its row of B⁻¹ squared, or 0 if that is not known.
cdef struct Basic:
    double x
    double lower
    double upper
    double tolerance
    double weight
    int variable
    bint is_listed


# A variable or reduced cost that a step brings nearer to its bound, at this rate.
cdef struct Breakpoint:
    double slack
    double rate
    double tolerance
    int index


cdef class Tableau:
    cdef Csc matrix, by_row
    cdef double[::1] x, z, weight, cost, lower, upper, primal_tolerance, dual_tolerance
    cdef const double[::1] unit
    cdef unsigned char[::1] is_free
    cdef int* slot_of
    cdef unsigned char* ways
    cdef Basic* basics
    cdef readonly BasisFactors factors
    cdef readonly long long pivots, factorizations
    cdef double other_work
    cdef bint is_open
    cdef Vector column, duals, priced
    cdef Term* row
    cdef int row_length
    cdef Breakpoint* breakpoints
    cdef public Stopper stopper
    cdef object factorize
    cdef double singular_pivot

    cdef void _read_values(self) noexcept nogil
    cdef void _write_values(self) noexcept nogil
    cdef bint must_stop(self, double most_work) noexcept nogil
    cdef void add_column(self, Vector vector, int j, double factor) noexcept nogil
    cdef int load_column(self, int j) except -1 nogil
    cdef int load_pivot(self, int j, int slot) except -1 nogil
    cdef int load_duals(self, int slot) except -1 nogil
    cdef void load_row(self) noexcept nogil
    cdef void move_primal(self, int j, double amount) noexcept nogil
    cdef void move_dual(self, int j, double amount) noexcept nogil
    cdef bint is_consistent(self, int slot, double by_row) except -1 nogil
    cdef int exchange(self, int slot, double rest, int entering, double weight) except -1 nogil


cdef inline void rest_at(Tableau tableau, int j, double x) noexcept nogil:
    """Give a nonbasic variable its value."""
    tableau.x[j] = x
    tableau.ways[j] = RISE * (x < tableau.upper[j]) + FALL * (x > tableau.lower[j])


cdef inline double nearer_bound(const Basic* basic) noexcept nogil:
    return basic.lower if basic.x - basic.lower <= basic.upper - basic.x else basic.upper


cdef inline void charge(Tableau tableau, double work) noexcept nogil:
    tableau.other_work += work
