from libc.math cimport fabs, isinf

from pdq._presolve._lp cimport Lp, rounding


cdef struct Term:
    double value
    int index


# A solution, with c = Aᵀy + z in the problem as far as it has been restored. For a certificate
# `scale` is 0: costs and finite bounds then count as zero.
cdef struct Point:
    double* x
    double* y
    double* z
    double scale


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
    cdef readonly Py_ssize_t length
    cdef Py_ssize_t step_capacity, term_count, term_capacity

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
