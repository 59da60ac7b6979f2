cdef class Buffer:
    cdef void* data
    cdef double capacity

    cdef void* reserve(self, double items, size_t item_size) except NULL nogil
