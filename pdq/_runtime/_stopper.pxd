from libc.stdint cimport int64_t


cdef class Stopper:
    cdef double started, deadline, next_signal_check
    cdef int64_t stopped
    cdef object raised

    cdef bint poll(self) noexcept nogil
    cdef bint has_stopped(self) noexcept nogil
    cdef void _run_signal_handlers(self) noexcept with gil
