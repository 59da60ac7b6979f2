# The first entry of an array that may be empty, which a bounds-checked `&array[0]` would refuse.

from libc.stdint cimport int64_t


cdef inline double* floats(const double[::1] array) noexcept nogil:
    return <double*> &array[0] if array.shape[0] else NULL


cdef inline int* indices(const int[::1] array) noexcept nogil:
    return <int*> &array[0] if array.shape[0] else NULL


cdef inline int64_t* offsets(const int64_t[::1] array) noexcept nogil:
    return <int64_t*> &array[0] if array.shape[0] else NULL
