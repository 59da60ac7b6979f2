from pdq._ldl.simd cimport real
from pdq._runtime.lanes cimport PREFETCH

cdef enum:
    # The values are read out of order, so they are asked for this many entries early.
    LOOK_AHEAD = 32


cdef class Entries:
    cdef int[::1] start, entry, place


cdef inline void add_entries(
    Entries entries, int panel, const double* values, real* block
) noexcept nogil:
    cdef int p
    for p in range(entries.start[panel], entries.start[panel + 1]):
        PREFETCH(values + entries.entry[p + LOOK_AHEAD])
        block[entries.place[p]] += <real> values[entries.entry[p]]


cdef inline void copy_diagonal_sizes(
    Entries entries, int panel, int width, const double* values, real* sizes
) noexcept nogil:
    cdef int j
    for j in range(width):
        sizes[j] = <real> abs(values[entries.entry[entries.start[panel] + j]])


cdef inline int front_stride(int height) noexcept nogil:
    return (height + 3) & ~3
