from libc.stdint cimport int64_t

# A front is a column for the growth of its diagonal, and then a square matrix.
cdef struct Front:
    int64_t offset  # from the middle of a thread's stack; for a parcel, among the parcels
    int64_t relative  # where the places of its rows below, in its parent's front, are listed
    int columns  # of the square; a leaf needs only its own
    bint is_open  # before its turn, by a child
    bint opens_parent


cdef class Fronts:
    cdef Front* front
    cdef int[::1] relative
    cdef int64_t stack_reach, parcel_entries
