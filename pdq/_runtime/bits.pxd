from libc.stdint cimport uint64_t


cdef extern from "pdq/_runtime/bits.h" nogil:
    int lowest_bit(uint64_t word)
    int highest_bit(uint64_t word)
