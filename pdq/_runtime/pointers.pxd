# The first entry of an array that may be empty, which a bounds-checked `&array[0]` would refuse.


cdef inline double* floats(const double[::1] array) noexcept nogil:
    return <double*> &array[0] if array.shape[0] else NULL


cdef inline int* indices(const int[::1] array) noexcept nogil:
    return <int*> &array[0] if array.shape[0] else NULL
