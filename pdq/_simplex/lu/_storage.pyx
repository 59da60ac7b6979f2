"""A growing list of entries, and a vector that knows where its nonzeros are."""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdlib cimport free, realloc

from pdq._runtime.bits cimport lowest_bit
from pdq._runtime.pointers cimport floats, indices

# On the scaled model, what is smaller is the rounding of a zero.
cdef double TINY = 1e-14


@cython.final
cdef class Terms:
    def __dealloc__(self):
        free(self.at)

    cdef int reserve(self, Py_ssize_t more) except -1 nogil:
        if self.used + more <= self.capacity:
            return 0
        cdef Py_ssize_t capacity = self.used + self.used // 2 + more + 1024
        cdef void* moved = realloc(self.at, capacity * sizeof(Term))
        if moved == NULL:
            with gil:
                raise MemoryError
        self.at, self.capacity = <Term*> moved, capacity
        return 0


@cython.final
cdef class Vector:
    """One bit marks each entry that may be nonzero, so they can be visited in order, 64 at a step.

    `collect` turns the marks into the list `index`.
    """

    def __init__(self, int size):
        self.size, self.words = size, (size + 63) // 64
        cdef uint64_t[::1] marks = np.zeros(self.words + 1, np.uint64)
        self.values, index = np.zeros(size), np.empty(size + 1, np.int32)
        self.storage = marks, index
        self.value, self.marks, self.index = floats(self.values), &marks[0], indices(index)

    cdef void mark_all(self) noexcept nogil:
        cdef int word
        for word in range(self.size // 64):
            self.marks[word] = ~(<uint64_t> 0)
        self.marks[self.size // 64] = (<uint64_t> 1 << (self.size & 63)) - 1

    cdef void collect(self) noexcept nogil:
        cdef int word, i
        cdef uint64_t bits
        self.count = 0
        for word in range(self.words):
            bits = self.marks[word]
            while bits:
                i, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                if fabs(self.value[i]) <= TINY:
                    self.value[i] = 0
                else:
                    self.index[self.count] = i
                    self.count += 1
                self.marks[word] = 0

    cdef void clear(self) noexcept nogil:
        """After `collect`."""
        cdef int k
        for k in range(self.count):
            self.value[self.index[k]] = 0
        self.count = 0
