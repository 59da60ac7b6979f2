"""A team that times every task, for projecting a solve onto more cores than there are."""

import numpy as np

from pdq._runtime._task_graph cimport Task, TaskGraph
from pdq._runtime._team cimport Team
from pdq._runtime.platform cimport clock_seconds


cdef class RecordingTeam(Team):
    """The work is cut as for `size` threads, and all done on the caller's.

    It records a (graph, seconds) for each parallel stage, where a loop's graph is None. Work
    between the stages is a loop of one task.
    """

    cdef list stages
    cdef double serial_since

    def __init__(self, int size):
        self.stages, self.serial_since = [], clock_seconds()

    def start(self):
        pass

    def take_stages(self):
        """Those since the last call."""
        self._end_serial_work()
        stages, self.stages, self.serial_since = self.stages, [], clock_seconds()
        return stages

    cdef void run(self, Task work, void* context, int tasks) noexcept nogil:
        with gil:
            self._record(work, context, tasks, None)

    cdef void run_graph(self, Task work, void* context, TaskGraph graph) noexcept nogil:
        with gil:
            self._record(work, context, graph.count, graph if graph.count > 1 else None)

    cdef _end_serial_work(self):
        cdef double seconds = clock_seconds() - self.serial_since
        self.stages.append((None, np.array([seconds])))

    cdef _record(self, Task work, void* context, int tasks, TaskGraph graph):
        self._end_serial_work()
        cdef double[::1] clock = np.empty(tasks + 1)
        cdef int task
        with nogil:
            clock[0] = clock_seconds()
            for task in range(tasks):
                work(context, task, 0)
                clock[task + 1] = clock_seconds()
        self.stages.append((graph, np.diff(clock)))
        self.serial_since = clock_seconds()
