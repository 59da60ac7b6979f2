from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int64_t

from pdq._runtime._task_graph cimport Task, TaskGraph

# What one worker waits on. It fills two cache lines, because processors fetch them in pairs.
cdef struct Desk:
    int64_t tasks  # those that are left of its share: the first, plus 2³² times the end
    int64_t is_sleeping
    PyThread_type_lock wakeup  # held until another thread releases it to end the sleep
    char padding[104]


cdef class Team:
    cdef readonly int size
    cdef int helpers
    cdef list threads
    cdef void* storage
    cdef Desk* desks
    cdef int64_t* unfinished
    cdef int64_t closed
    cdef Task work
    cdef void* context

    cdef void run(self, Task work, void* context, int tasks) noexcept nogil
    cdef void run_graph(self, Task work, void* context, TaskGraph graph) noexcept nogil
    cdef void _share_out(self, int tasks) noexcept nogil
    cdef void _work(self, int worker) noexcept nogil
    cdef void _sleep(self, int worker) noexcept nogil
    cdef void _wake(self, int workers) noexcept nogil
