from libc.stdint cimport int64_t

from pdq._ldl.symbolic._panels cimport Panels
from pdq._runtime._stopper cimport Stopper
from pdq._runtime._team cimport Team


cdef class PanelFactor:
    cdef readonly Panels panels
    cdef Team team
    cdef Stopper stopper
    # L, with a unit diagonal that is not read, and D.
    cdef double[::1] L, D
    cdef const double[::1] sign
    cdef bint is_indefinite
    cdef double pivot_shift
    cdef const double* matrix
    cdef int[::1] entry_start, entry, place
    cdef const int[::1] task_begin, task_end
    cdef int64_t[::1] finished_in
    cdef int64_t round
    cdef int[:, ::1] integer_space
    cdef double[:, ::1] float_space
    cdef int64_t replaced
