from libc.math cimport fabs, isinf

from pdq._presolve._lp cimport Lp, rounding


cdef struct Term:
    double value
    int index


# Where a basis has each row and column, as in `pdq._core.problem`.
cdef enum:
    BASIC = 0
    AT_LOWER = 1
    AT_UPPER = -1
    BETWEEN = 2


# A solution, with c = Aᵀy + z in the problem as far as it has been restored. For a certificate
# `scale` is 0: costs and finite bounds then count as zero. Only a vertex has sides, and of a run of
# steps on one column `held_row` is the last that made it basic.
cdef struct Point:
    double* x
    double* y
    double* z
    double scale
    signed char* col_side
    signed char* row_side
    int held_row


ctypedef void (*Undo)(const Step* step, const Term* terms, Point* point) noexcept nogil


# One reduction. Each rule's undo says which fields it uses. The terms from `begin` to `middle`
# are of a row, and those up to `end` of a column.
cdef struct Step:
    Undo undo
    int row
    int column
    int other
    double pivot
    double cost
    double col_lower
    double col_upper
    double lower
    double upper
    Py_ssize_t begin
    Py_ssize_t middle
    Py_ssize_t end


cdef class PostsolveStack:
    cdef Step* steps
    cdef Term* terms
    cdef Py_ssize_t length, step_capacity, term_count, term_capacity

    cdef Step* record(self, Undo undo, Lp lp, int i, int j) except NULL nogil
    cdef int keep_line(self, Lp lp, int axis, int k, int leaving_out) except -1 nogil


cdef inline double bound_at(const Point* point, double bound) noexcept nogil:
    return bound if isinf(bound) else point.scale * bound


cdef inline double dot(
    const Term* terms, Py_ssize_t begin, Py_ssize_t end, const double* vector, const Point* point
) noexcept nogil:
    """In a certificate, rounding must not turn a zero into an entry."""
    cdef double total = 0, magnitude = 0, product
    cdef Py_ssize_t p
    for p in range(begin, end):
        product = terms[p].value * vector[terms[p].index]
        total += product
        magnitude += fabs(product)
    return 0 if point.scale == 0 and fabs(total) <= rounding(magnitude) else total


cdef inline int side_at(double x, double lower, double upper, double multiplier) noexcept nogil:
    """Of a nonbasic variable. A fixed one is at the bound that its multiplier presses on."""
    if x == upper and (lower < upper or multiplier < 0):
        return AT_UPPER
    return AT_LOWER if x == lower else BETWEEN


cdef inline int pressed_side(int side, double multiplier, bint is_fixed) noexcept nogil:
    if is_fixed and side != BASIC and multiplier != 0:
        return AT_LOWER if multiplier > 0 else AT_UPPER
    return side


cdef inline int side_times(int side, double factor) noexcept nogil:
    """The side of a variable that is this multiple of another."""
    return -side if factor < 0 and side != BETWEEN else side
