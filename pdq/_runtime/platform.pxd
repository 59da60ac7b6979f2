from libc.stdint cimport int64_t


cdef extern from "pdq/_runtime/platform.h" nogil:
    int64_t atomic_read(int64_t* place)
    int64_t atomic_swap(int64_t* place, int64_t value)
    void atomic_publish(int64_t* place, int64_t value)
    void atomic_increment(int64_t* place)
    bint atomic_claim(int64_t* place, int64_t seen)
    void wait_turn(int64_t turns)
    double clock_seconds()
