from libc.stdint cimport int64_t


cdef class Graph:
    cdef readonly int size
    cdef readonly int64_t[::1] start
    cdef readonly int[::1] neighbour
