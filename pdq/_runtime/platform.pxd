from libc.stdint cimport int64_t


cdef extern from "pdq/_runtime/platform.h" nogil:
    int64_t atomic_read(int64_t* place)
    void atomic_publish(int64_t* place, int64_t value)
    int64_t atomic_swap(int64_t* place, int64_t value)
    int64_t atomic_add(int64_t* place, int64_t amount)
    bint atomic_replace(int64_t* place, int64_t seen, int64_t value)
    void atomic_fence()
    void wait_turn(int64_t turns)
    double clock_seconds()
    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)
