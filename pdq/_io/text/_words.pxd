"""Eight bytes of text at once, in a 64-bit word whose lowest byte is the first."""

from libc.stdint cimport uint64_t


cdef inline uint64_t word_at(const unsigned char* at) noexcept nogil:
    """Compilers turn this into one load."""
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
