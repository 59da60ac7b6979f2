from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int64_t

ctypedef void (*Task)(void* context, int task, int worker) noexcept nogil

cdef struct Bed:
    int64_t occupied
    PyThread_type_lock alarm


cdef class Team:
    cdef readonly int size
    cdef int helpers
    cdef list threads
    cdef Bed* beds
    cdef Task work
    cdef void* context
    cdef int64_t first, claimed, posted, finished, closed

    cdef void run(self, Task work, void* context, int tasks) noexcept nogil
    cdef bint _do_one(self, int worker) noexcept nogil
    cdef void _sleep(self, int worker) noexcept nogil
    cdef void _wake(self) noexcept nogil
