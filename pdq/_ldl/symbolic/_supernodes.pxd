cdef class Supernodes:
    cdef readonly int count, eliminated
    cdef readonly double entries
    cdef readonly int[::1] width, below, parent, owner


cdef inline double entries_of(double width, double below) noexcept nogil:
    return width * ((width + 1) / 2 + below)
