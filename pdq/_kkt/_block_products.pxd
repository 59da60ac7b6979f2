from pdq._core._sparse cimport Csc
from pdq._runtime._team cimport Team

cdef struct Block:
    const int* rows
    const int* columns
    double* product  # its upper triangle, in a square
    int height
    int width

# A row of A, within one block.
cdef struct Share:
    const int* rows
    const double* products  # with the block's rows up to this one
    int count


cdef class BlockProducts:
    cdef readonly object in_block
    cdef Csc A
    cdef Team team
    cdef list storage
    cdef Block* block
    cdef Share* share
    cdef const int[::1] share_start
    cdef const int[:, ::1] strips
    cdef int[:, ::1] local_row
    cdef double[:, ::1] packed
    cdef const double* weight

    cdef void form(self, const double* weight) noexcept nogil
