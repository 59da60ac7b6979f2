from libc.stdint cimport int64_t

from pdq._ldl._buffer cimport Buffer

cdef struct Pivot:
    int64_t end  # of its column of L, which begins where the previous one ends
    int row
    double inverse  # its diagonal entry of B⁻¹
    double coupling  # the entry of B⁻¹ below that: nonzero only for the first of a 2×2 block


cdef class BlockFactor:
    cdef int size, count, blocks
    cdef int64_t entries
    cdef Pivot* pivot
    cdef int* index
    cdef double* value
    cdef Buffer pivot_space, index_space, value_space

    cdef void clear(self) noexcept nogil
    cdef int append(
        self, int row, double inverse, double coupling, int length, int* rows, double* column
    ) except -1 nogil
