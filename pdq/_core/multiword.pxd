"""A multiword number is the sum of a few doubles, its words, and has 16 digits for each.

An array of them has a row for each number. Where a number is `settled`, its first word is its
rounded value. Sums err only beside their terms, so they may stay unsettled until they are read.
"""

from pdq._core.double_double cimport DoubleDouble, minus, pair, product_error, times

cdef enum:
    MOST_WORDS = 8


cdef inline void absorb(double* total, int word, double term, int words) noexcept nogil:
    """Add a term that is about as large as this word. Each passes its rounding on to the next."""
    cdef double rounded, taken
    cdef int k
    for k in range(word, words - 1):
        rounded = total[k] + term
        taken = rounded - total[k]
        total[k], term = rounded, (total[k] - (rounded - taken)) + (term - taken)
    total[words - 1] += term


cdef inline void settle(double* number, int words) noexcept nogil:
    cdef double before
    cdef bint has_changed = True
    cdef int k, passes = 0
    while has_changed and passes < words:
        has_changed, passes = False, passes + 1
        for k in range(words - 1, 0, -1):
            before = number[k]
            number[k] = 0
            absorb(number + k - 1, 0, before, 2)
            has_changed |= number[k] != before


cdef inline void subtract_multiple(
    double* total, double factor, const double* number, int word, int words
) noexcept nogil:
    """`number` is settled, and `factor` is the word of that rank in its own number."""
    cdef double product
    cdef int k
    for k in range(words - word):
        product = factor * number[k]
        absorb(total, word + k, -product, words)
        if word + k + 1 < words:
            absorb(total, word + k + 1, -product_error(factor, number[k], product), words)


cdef inline void subtract_product(
    double* total, const double* a, const double* b, int words
) noexcept nogil:
    """`a` and `b` are settled."""
    cdef DoubleDouble left
    cdef int k
    if words == 1:
        total[0] -= a[0] * b[0]
    elif words == 2:
        left = minus(pair(total[0], total[1]), times(pair(a[0], a[1]), pair(b[0], b[1])))
        total[0], total[1] = left.high, left.low
    else:
        for k in range(words):
            if a[k] != 0:
                subtract_multiple(total, a[k], b, k, words)


cdef inline void divide(double* number, const double* divisor, int words) noexcept nogil:
    """In place, by long division. Both are settled, and so is the result."""
    cdef double rest[MOST_WORDS]
    cdef int k
    for k in range(words):
        rest[k] = number[k]
    for k in range(words):
        number[k] = rest[0] / divisor[0]
        if k + 1 < words:
            subtract_multiple(rest, number[k], divisor, 0, words)
            settle(rest, words)
    settle(number, words)
