from pdq._simplex.lu._storage cimport Terms
from pdq._simplex.lu._triangle cimport Triangle


cdef class Pivots:
    cdef double negligible
    cdef readonly int rank
    cdef int[::1] row, column
    cdef double[::1] value
    cdef Py_ssize_t[::1] lower_start, upper_start
    cdef unsigned char[::1] row_is_done, column_is_done
    cdef Terms lower, upper

    cdef void close(self, int i, int j, double value) noexcept nogil
    cdef Triangle triangle(self, bint is_upper, const int[::1] place, int slots)
