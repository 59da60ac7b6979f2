from pdq._simplex.lu._storage cimport Terms


cdef class Pivots:
    cdef double negligible
    cdef readonly int rank
    cdef int[::1] row, column
    cdef double[::1] value
    cdef Py_ssize_t[::1] lower_start, upper_start
    cdef unsigned char[::1] row_is_done, column_is_done
    cdef Terms lower, upper

    cdef void close(self, int i, int j, double value) noexcept nogil
