from libc.stdint cimport int32_t, int64_t

from pdq._io.lp._tokens cimport Token


# What comes next in `[ 2 x ^ 2 - 4 x * y ] / 2`.
cdef enum Place:
    OUTSIDE, TERM, FIRST_NAME, OPERATOR, EXPONENT, SECOND_NAME, NEXT_TERM, DIVISION, DIVISOR


cdef packed struct Product:
    double value
    int32_t first
    int32_t second


cdef class Brackets:
    cdef Place place
    cdef double outer_sign, coefficient
    cdef bint has_sign
    cdef int32_t first
    cdef Product[::1] product
    cdef int64_t count, most

    cdef void open(self, double sign) noexcept
    cdef int read(self, Token token, int32_t column, int64_t line) except -1
    cdef bint read_term(self, Token token, int32_t column) noexcept
    cdef int add(self, int32_t second, int64_t line) except -1
