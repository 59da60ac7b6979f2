from libc.stdint cimport int64_t

cdef struct Panel:
    int64_t values  # where its height × width block starts, stored by columns
    int64_t rows  # where its sorted row numbers start; the first `width` are its own columns
    int first
    int width
    int height
    int parent

cdef struct Update:
    int source  # an earlier panel
    int begin  # its rows from `begin` to `end` are columns of the target
    int end


cdef class Panels:
    cdef readonly int size, count, tallest, widest
    cdef readonly int64_t stored
    cdef Panel* panel
    cdef Update* update
    cdef int[::1] row, panel_of
    cdef int64_t[::1] update_start
    cdef list storage

    cdef void* _allocate(self, int64_t size) except NULL
