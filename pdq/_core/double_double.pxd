"""Double-double arithmetic: a number is the sum of two doubles, and has about 32 digits."""


cdef extern from "pdq/_core/product_error.h" nogil:
    double product_error "pdq_product_error" (double a, double b, double product)


cdef struct DoubleDouble:
    double high
    double low


cdef inline DoubleDouble pair(double high, double low) noexcept nogil:
    cdef DoubleDouble number
    number.high, number.low = high, low
    return number


cdef inline DoubleDouble times(DoubleDouble a, DoubleDouble b) noexcept nogil:
    cdef double high = a.high * b.high
    cdef double error = product_error(a.high, b.high, high)
    return pair(high, error + (a.high * b.low + a.low * b.high))


cdef inline DoubleDouble minus(DoubleDouble a, DoubleDouble b) noexcept nogil:
    cdef double rounded = a.high - b.high
    cdef double taken = a.high - rounded
    cdef double error = (a.high - (rounded + taken)) + (taken - b.high) + (a.low - b.low)
    cdef double high = rounded + error
    return pair(high, error - (high - rounded))
