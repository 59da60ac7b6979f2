from libc.stdint cimport int64_t

cdef enum:
    NONE = -1
    # Kernels take rows four at a time, and may run this far past a block.
    OVERRUN = 4

cdef enum Method:
    PULLING, FRONTAL, PARCEL

cdef struct Panel:
    int64_t values  # where its height × width block starts, stored by columns
    int64_t rows  # where its sorted row numbers start; the first `width` are its own columns
    int first
    int width
    int height
    int parent
    Method method

# The product of a source panel's rows from `top` to `bottom` with its rows from `begin` to `end`,
# which are columns of the target.
cdef struct Update:
    int source
    int begin
    int end
    int top
    int bottom


cdef class Panels:
    cdef readonly int size, count, eliminated, tallest, widest
    cdef readonly int64_t stored
    cdef readonly object order
    cdef Panel* panel
    cdef Update* update
    cdef int[::1] row, panel_of
    cdef int64_t[::1] update_start
    cdef list storage

    cdef void* allocate(self, int64_t size) except NULL
