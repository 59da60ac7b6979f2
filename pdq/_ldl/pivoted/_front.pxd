from pdq._ldl._buffer cimport Buffer
from pdq._ldl.pivoted._block_factor cimport BlockFactor
from pdq._runtime._stopper cimport Stopper


cdef class Front:
    cdef Py_ssize_t height
    cdef int summed  # the leading rows, which have all their updates and may be pivots
    cdef int eliminated
    cdef int pending  # the latest pivots, whose update of the later columns is still owed
    cdef int replaced
    cdef int[::1] row
    cdef double* entry  # the lower triangle of a height × height block, by columns
    cdef double* weighted  # L·B for the pending pivots, then two columns on trial
    cdef double[::1] magnitude  # by matrix row: the sum of the sizes of its diagonal's terms
    cdef const double[::1] sign
    cdef double threshold
    cdef Buffer entry_space, weighted_space
    cdef BlockFactor factor
    cdef Stopper stopper

    cdef int zero(self) except -1 nogil
    cdef int eliminate(self, bint is_root) except -1 nogil
    cdef int check_stopper(self) except -1 nogil
