from libc.stdint cimport int64_t

ctypedef void (*Task)(void* context, int task, int worker) noexcept nogil


cdef class TaskGraph:
    cdef readonly int count
    cdef readonly int[::1] successor_start, successor, rank
    cdef int[::1] ranked
    cdef int64_t[::1] needs, waits_for, ready
    cdef Task work
    cdef void* context
    cdef char padding[128]
    cdef int64_t unclaimed, available

    cdef void begin(self, Task work, void* context) noexcept nogil
    cdef void work_until_done(self, int worker) noexcept nogil
    cdef int _claim(self) noexcept nogil
    cdef void _offer(self, int task) noexcept nogil
