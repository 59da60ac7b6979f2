cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from pdq._io.text._span cimport Span


cdef struct Slot:
    uint32_t hash
    int32_t index


@cython.final
cdef class NameTable:
    cdef readonly int32_t count
    cdef uint64_t seed
    cdef str noun
    cdef int64_t max_count, max_bytes
    cdef readonly Slot[::1] slots
    cdef int64_t[::1] starts
    cdef unsigned char[::1] text

    cdef int32_t find(self, Span name) noexcept nogil
    cdef int32_t intern(self, Span name) except -1 nogil
    cdef Span name(self, int32_t index) noexcept nogil
    cdef uint32_t hash(self, Span name) noexcept nogil
    cdef Py_ssize_t slot_for(self, Span name, uint32_t hash) noexcept nogil
    cdef int store(self, Span name) except -1 nogil
    cdef int grow_slots(self) except -1
