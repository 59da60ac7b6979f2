cdef struct Columns:
    const int* start
    const int* index
    const double* value


cdef class Csc:
    cdef readonly int rows, columns, nonzeros
    cdef readonly object start, index, value
    cdef Columns raw
    cdef Csc _transpose


cdef inline double column_dot(const Columns* matrix, int j, const double* x) noexcept nogil:
    cdef int p
    cdef double total = 0
    for p in range(matrix.start[j], matrix.start[j + 1]):
        total += matrix.value[p] * x[matrix.index[p]]
    return total
