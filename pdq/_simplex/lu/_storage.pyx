"""A growing list of entries, and a vector that knows where its nonzeros are."""

cimport cython
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memset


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
    """While it is being summed up, `marks` tell where its nonzeros are, and in order.

    A solve turns the marks into the list `index`.
    """

    def __init__(self, int size):
        self.value = <double*> zeros(size, sizeof(double))
        self.index = <int*> zeros(size, sizeof(int))
        self.marks.words = <uint64_t*> zeros(WORDS_PER_BLOCK * blocks_in(size), sizeof(uint64_t))
        self.marks.blocks = <unsigned char*> zeros(blocks_in(size), 1)

    def __dealloc__(self):
        free(self.value)
        free(self.index)
        free(self.marks.words)
        free(self.marks.blocks)

    cdef void clear(self) noexcept nogil:
        """The entries that `index` lists."""
        cdef int k
        for k in range(self.count):
            self.value[self.index[k]] = 0
        self.count = 0

    cdef void unmark(self, int size) noexcept nogil:
        memset(self.marks.words, 0, WORDS_PER_BLOCK * blocks_in(size) * sizeof(uint64_t))
        memset(self.marks.blocks, 0, blocks_in(size))


cdef void* zeros(Py_ssize_t count, size_t size) except NULL nogil:
    """With one to spare, so that a loop may write before it decides to count."""
    cdef void* block = calloc(count + 1, size)
    if block == NULL:
        with gil:
            raise MemoryError
    return block
