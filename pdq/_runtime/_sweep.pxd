from pdq._runtime._team cimport Team

cdef enum:
    TOTALS = 8

# One chunk of a loop. It may write sums or maxima to `totals`, which start at zero.
ctypedef void (*Body)(void* context, int begin, int end, double* totals) noexcept nogil


cdef class Sweep:
    cdef Team team
    cdef readonly const int[::1] start
    cdef double[:, ::1] totals
    cdef Body body
    cdef void* context

    cdef void run(self, Body body, void* context) noexcept nogil
    cdef double sum(self, int slot) noexcept nogil
    cdef double largest(self, int slot) noexcept nogil
    cdef double beside_largest(self, int slot, int other) noexcept nogil
