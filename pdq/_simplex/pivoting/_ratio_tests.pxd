from pdq._simplex.pivoting._tableau cimport Tableau

cdef double LEAST_PIVOT, LAST_RESORT_PIVOT


# How far a step goes, and what blocks it, or NONE: a slot in a primal step, and a place in
# the tableau's row in a dual one. A long step passes the first `flips` breakpoints.
cdef struct Step:
    double length
    int blocker
    int flips


cdef Step primal_ratio_test(Tableau tableau, double sign, double limit, double least) noexcept nogil
cdef Step dual_ratio_test(Tableau tableau, double sign, double limit, double least) noexcept nogil
cdef Step long_dual_step(Tableau tableau, double sign, double slope, double least) noexcept nogil
