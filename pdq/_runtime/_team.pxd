from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int64_t

ctypedef void (*Task)(void* context, int task, int worker) noexcept nogil

# A helper sleeps by acquiring `wakeup`, which is held until another thread releases it.
cdef struct WaitSlot:
    int64_t is_sleeping
    PyThread_type_lock wakeup


cdef class Team:
    cdef readonly int size
    cdef int helpers
    cdef list threads
    cdef WaitSlot* slots
    cdef Task work
    cdef void* context
    cdef int64_t first, claimed, posted, finished, closed

    cdef void run(self, Task work, void* context, int tasks) noexcept nogil
    cdef bint _run_next_task(self, int worker) noexcept nogil
    cdef void _sleep(self, int worker) noexcept nogil
    cdef void _wake(self) noexcept nogil
