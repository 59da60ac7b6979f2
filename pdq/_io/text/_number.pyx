"""Decimal text to the nearest double, whatever the locale."""

from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport strtod

from pdq._core.double_double cimport DoubleDouble, pair, times
from pdq._io.text._span cimport is_keyword

cdef enum:
    # 10²² is the largest power of ten that a double holds exactly.
    MAX_EXACT_POWER = 22
    # Any integer of this many digits fits in 64 bits.
    MAX_INTEGER_DIGITS = 19
    # A midpoint between two doubles has at most 768 significant digits; later ones only break ties.
    MAX_DIGITS = 800
    EXPONENT_DIGITS = 18
    # Powers of ten up to this, and their inverses, are tabled to about 32 digits.
    MAX_TABLED_POWER = 64

cdef uint64_t MAX_EXACT_INTEGER = 1ULL << 53
# Far past overflow for a word of any length, and far from overflowing an int64.
cdef int64_t MAX_EXPONENT = 1LL << 50
cdef double[MAX_EXACT_POWER + 1] POWERS_OF_TEN = [
    float(f"1e{power}") for power in range(MAX_EXACT_POWER + 1)
]
# Far above the relative error of a product with a tabled power.
cdef double PRODUCT_ERROR = 1e-28
cdef DoubleDouble[2 * MAX_TABLED_POWER + 1] TABLED_POWERS


cdef tabulate_powers():
    for power in range(-MAX_TABLED_POWER, MAX_TABLED_POWER + 1):
        top, bottom = int("1" + "0" * max(power, 0)), int("1" + "0" * max(-power, 0))
        high_top, high_bottom = (top / bottom).as_integer_ratio()
        low = (top * high_bottom - high_top * bottom) / (bottom * high_bottom)
        TABLED_POWERS[MAX_TABLED_POWER + power] = pair(top / bottom, low)


tabulate_powers()


def number_of(bytes word):
    return parse_number(Span(word, len(word)))


cdef double parse_number(Span word) noexcept nogil:
    """The value of the whole word, or NaN if it is no number. Takes 1D2, +1., .5 and Infinity."""
    if word.length == 0:
        return NAN
    if word.start[0] == c"-":
        return -parse_magnitude(Span(word.start + 1, word.length - 1))
    if word.start[0] == c"+":
        return parse_magnitude(Span(word.start + 1, word.length - 1))
    return parse_magnitude(word)


cdef inline bint is_digit(unsigned char byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline uint64_t word_at(const unsigned char* at) noexcept nogil:
    """Eight bytes of text, the first in the lowest place. Compilers turn this into one load."""
    return (
        <uint64_t> at[0] | <uint64_t> at[1] << 8 | <uint64_t> at[2] << 16 | <uint64_t> at[3] << 24
        | <uint64_t> at[4] << 32 | <uint64_t> at[5] << 40 | <uint64_t> at[6] << 48
        | <uint64_t> at[7] << 56
    )


cdef inline uint64_t in_each_byte(uint64_t byte) noexcept nogil:
    return byte * 0x0101010101010101ULL


cdef inline bint is_all_digits(uint64_t word) noexcept nogil:
    """With its 0x30 taken away, a digit stays below 16 even when 6 is added."""
    cdef uint64_t values = word ^ in_each_byte(c"0")
    return (values | (values + in_each_byte(6))) & in_each_byte(0xF0) == 0


cdef inline uint64_t value_of_digits(uint64_t word) noexcept nogil:
    """Neighbours join into numbers of two digits, then four, then eight."""
    cdef uint64_t ones = word ^ in_each_byte(c"0")
    cdef uint64_t twos = (10 * ones + (ones >> 8)) & 0x00FF00FF00FF00FFULL
    cdef uint64_t fours = (100 * twos + (twos >> 16)) & 0x0000FFFF0000FFFFULL
    return (10_000 * fours + (fours >> 32)) & 0xFFFFFFFFULL


cdef double parse_magnitude(Span word) noexcept nogil:
    cdef uint64_t integer = 0
    cdef int64_t exponent = 0
    cdef Py_ssize_t end = 0, point = -1
    while end < word.length:
        if is_digit(word.start[end]):
            integer = 10 * integer + (word.start[end] - c"0")
        elif word.start[end] == c"." and point < 0:
            point = end
            while end + 8 < word.length and is_all_digits(word_at(&word.start[end + 1])):
                integer = 100_000_000 * integer + value_of_digits(word_at(&word.start[end + 1]))
                end += 8
        else:
            break
        end += 1
    cdef Py_ssize_t digits = end - (point >= 0)
    if digits == 0:
        return INFINITY if is_keyword(word, "INF") or is_keyword(word, "INFINITY") else NAN
    if end < word.length and not parse_exponent(word, end, &exponent):
        return NAN
    if point >= 0:
        exponent -= end - point - 1
    if digits <= MAX_INTEGER_DIGITS and integer <= MAX_EXACT_INTEGER:
        # Both operands are exact, so the one rounding is the right one.
        if 0 <= exponent <= MAX_EXACT_POWER:
            return integer * POWERS_OF_TEN[exponent]
        if 0 < -exponent <= MAX_EXACT_POWER:
            return integer / POWERS_OF_TEN[-exponent]
    cdef double value = NAN
    if digits > MAX_INTEGER_DIGITS:
        digits = significant_digits(Span(word.start, end), digits)
    if digits <= MAX_INTEGER_DIGITS:
        value = surely_rounded(integer, exponent)
    return nearest_double(Span(word.start, end), exponent) if isnan(value) else value


cdef inline Py_ssize_t significant_digits(Span number, Py_ssize_t digits) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(number.length):
        if number.start[i] not in b"0.":
            break
        digits -= number.start[i] == c"0"
    return digits


cdef inline double surely_rounded(uint64_t integer, int64_t exponent) noexcept nogil:
    """The double nearest integer × 10^exponent, or NaN if 32 digits cannot tell which that is."""
    if not -MAX_TABLED_POWER <= exponent <= MAX_TABLED_POWER:
        return NAN
    cdef double high = <double> integer
    cdef DoubleDouble product = times(
        pair(high, <double> <int64_t> (integer - <uint64_t> high)),
        TABLED_POWERS[MAX_TABLED_POWER + exponent],
    )
    cdef double doubt = PRODUCT_ERROR * product.high
    cdef double value = product.high + (product.low + doubt)
    return value if value == product.high + (product.low - doubt) else NAN


cdef bint parse_exponent(Span word, Py_ssize_t at, int64_t* exponent) noexcept nogil:
    """Read word[at:], such as "E-5", into `exponent`. False if it is anything else."""
    if word.start[at] not in b"eEdD" or at + 1 == word.length:
        return False
    cdef unsigned char sign = word.start[at + 1]
    cdef Py_ssize_t i, first = at + 2 if sign in b"+-" else at + 1
    cdef int64_t magnitude = 0
    for i in range(first, word.length):
        if not is_digit(word.start[i]):
            return False
        magnitude = min(10 * magnitude + (word.start[i] - c"0"), MAX_EXPONENT)
    exponent[0] = -magnitude if sign == c"-" else magnitude
    return first < word.length


cdef double nearest_double(Span digits, int64_t exponent) noexcept nogil:
    """The digits, read as an integer, times 10^exponent.

    The text that strtod gets has no decimal point, so the locale has no say.
    """
    cdef char[MAX_DIGITS + EXPONENT_DIGITS + 3] text
    cdef Py_ssize_t i, length = 0
    cdef unsigned char byte
    for i in range(digits.length):
        byte = digits.start[i]
        if byte == c"." or (byte == c"0" and length == 0):
            continue
        if length < MAX_DIGITS:
            text[length] = byte
            length += 1
        else:
            exponent += 1
            if byte != c"0":
                text[MAX_DIGITS - 1] = c"1"
    if length == 0:
        return 0.0
    write_exponent(&text[length], exponent)
    return strtod(text, NULL)


cdef void write_exponent(char* text, int64_t exponent) noexcept nogil:
    cdef int64_t magnitude = -exponent if exponent < 0 else exponent
    cdef int i, width = 3 if magnitude < 1000 else EXPONENT_DIGITS
    text[0] = c"e"
    text[1] = c"-" if exponent < 0 else c"+"
    for i in range(width):
        text[width + 1 - i] = c"0" + magnitude % 10
        magnitude //= 10
    text[width + 2] = 0
