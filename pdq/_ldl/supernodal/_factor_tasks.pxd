from libc.stdint cimport int64_t

from pdq._ldl._buffer cimport Buffer
from pdq._ldl.symbolic._panels cimport Update
from pdq._runtime._task_graph cimport TaskGraph

cdef enum Job:
    WHOLE_PANELS, LOAD, UPDATE_TILE, FINISH_TILE

cdef struct FactorTask:
    Job job
    int panel
    int end  # of the range of whole panels
    int top  # a tile's rows
    int bottom
    int64_t first_update
    int64_t last_update


cdef class FactorTasks:
    cdef TaskGraph graph
    cdef FactorTask* task
    cdef Update* update
    cdef Buffer task_space, update_space
