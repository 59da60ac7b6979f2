from libc.stdint cimport int64_t

from pdq._runtime._task_graph cimport TaskGraph

cdef enum Part:
    PANELS, TRIANGLE, BAND, KEPT

cdef struct Step:
    Part part
    int panel
    int end  # of the range of panels
    int first_column
    int last_column
    int top  # a band's rows
    int bottom
    int bands  # that follow a triangle
    int first_slot
    int last_slot
    int64_t first_target
    int64_t last_target

cdef struct Shape:
    int64_t values
    int width
    int height


cdef class SolveTasks:
    cdef TaskGraph graph
    cdef int count, slots
    cdef Step* step
    cdef Shape* shape
    cdef int[::1] target, slot_row, incoming_start, incoming
