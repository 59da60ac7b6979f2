from pdq._simplex.lu._storage cimport Term, Terms, Vector


# `factored` of its entries come from the factorization, and the others from updates.
cdef struct Line:
    int start
    int length
    int capacity
    int factored


# The entries that a sweep has passed, and how many of them were the updates'.
cdef struct Work:
    long long entries
    long long updates


cdef class Triangle:
    cdef Line* lines
    cdef Terms pool
    cdef int slots

    cdef int put(self, int k, int index, double value) except -1 nogil
    cdef int reserve(self, int k, int capacity) except -1 nogil
    cdef Triangle transposed(self, int size)
    cdef Work sweep_up(self, Vector vector, int size, const double* diagonal) noexcept nogil
    cdef Work sweep_down(self, Vector vector, int size, const double* diagonal) noexcept nogil
