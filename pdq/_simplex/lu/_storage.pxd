from libc.stdint cimport uint64_t


cdef enum:
    NONE = -1


cdef packed struct Term:
    double value
    int index


cdef class Terms:
    cdef Term* at
    cdef Py_ssize_t used, capacity

    cdef int reserve(self, Py_ssize_t more) except -1 nogil


cdef class Vector:
    cdef readonly object values
    cdef object storage
    cdef double* value
    cdef uint64_t* marks
    cdef int* index
    cdef int size, words, count

    cdef void mark_all(self) noexcept nogil
    cdef void collect(self) noexcept nogil
    cdef void clear(self) noexcept nogil


cdef inline void append(Terms terms, int index, double value) noexcept nogil:
    """Into room that has been reserved."""
    terms.at[terms.used].index, terms.at[terms.used].value = index, value
    terms.used += 1


cdef inline void add(Vector vector, int i, double amount) noexcept nogil:
    vector.value[i] += amount
    vector.marks[i >> 6] |= <uint64_t> 1 << (i & 63)
