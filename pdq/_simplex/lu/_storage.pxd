from libc.stdint cimport uint64_t


cdef enum:
    NONE = -1
    WORDS_PER_BLOCK = 8


cdef packed struct Term:
    double value
    int index


cdef class Terms:
    cdef Term* at
    cdef Py_ssize_t used, capacity

    cdef int reserve(self, Py_ssize_t more) except -1 nogil


# A bit for each entry that may be nonzero, and a byte for each block of words that may hold one.
cdef struct Marks:
    uint64_t* words
    unsigned char* blocks


cdef class Vector:
    cdef double* value
    cdef Marks marks
    cdef int* index
    cdef int count

    cdef void clear(self) noexcept nogil
    cdef void unmark(self, int size) noexcept nogil


cdef inline void append(Terms terms, int index, double value) noexcept nogil:
    """Into room that has been reserved."""
    terms.at[terms.used].index, terms.at[terms.used].value = index, value
    terms.used += 1


cdef inline void mark(Marks marks, int i) noexcept nogil:
    marks.words[i >> 6] |= <uint64_t> 1 << (i & 63)
    marks.blocks[i >> 9] = True


cdef inline int blocks_in(int size) noexcept nogil:
    return (size >> 9) + 1


cdef inline void add(Vector vector, int i, double amount) noexcept nogil:
    vector.value[i] += amount
    mark(vector.marks, i)


cdef void* zeros(Py_ssize_t count, size_t size) except NULL nogil
