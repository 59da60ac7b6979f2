/* The place of the lowest and of the highest set bit, in a word that is not zero. */
#ifndef PDQ_BITS_H
#define PDQ_BITS_H
#include <stdint.h>

#ifdef _MSC_VER
#include <intrin.h>
static inline int lowest_bit(uint64_t word) {
    unsigned long place;
    _BitScanForward64(&place, word);
    return (int)place;
}
static inline int highest_bit(uint64_t word) {
    unsigned long place;
    _BitScanReverse64(&place, word);
    return (int)place;
}
#else
static inline int lowest_bit(uint64_t word) { return __builtin_ctzll(word); }
static inline int highest_bit(uint64_t word) { return 63 - __builtin_clzll(word); }
#endif
#endif
