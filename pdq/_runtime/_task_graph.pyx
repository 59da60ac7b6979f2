"""Tasks that depend on each other. Of those that are ready, the most urgent is taken first."""

import numpy as np

cimport cython

from pdq._runtime.bits cimport lowest_bit
from pdq._runtime.platform cimport atomic_add, atomic_read, atomic_replace, wait_turn

cdef enum:
    NONE = -1
    BITS = 32  # of each word of `ready`, so that its sums never overflow


@cython.final
cdef class TaskGraph:
    """`edges` lists pairs of tasks: one, and then a later one that must wait for it.

    A task's urgency is the cost of the longest path that starts with it, and `rank` is its place in
    that order. Bit r of `ready` is set while the task of rank r is waiting for a worker.
    """

    def __init__(self, costs, edges):
        self.count = len(costs)
        if self.count > 1:
            _link(self, np.array(edges, np.int32).reshape(-1, 2))
            _rank(self, np.array(costs, np.float64))
            self.waits_for = np.empty(self.count, np.int64)
            self.ready = np.zeros(self.count // BITS + 1, np.int64)

    cdef void begin(self, Task work, void* context) noexcept nogil:
        cdef int task
        self.work, self.context, self.unclaimed = work, context, self.count
        for task in range(self.count):
            self.waits_for[task] = self.needs[task]
            if self.needs[task] == 0:
                self._offer(task)

    cdef void work_until_done(self, int worker) noexcept nogil:
        cdef int task, p
        while (task := self._claim()) != NONE:
            self.work(self.context, task, worker)
            for p in range(self.successor_start[task], self.successor_start[task + 1]):
                if atomic_add(&self.waits_for[self.successor[p]], -1) == 1:
                    self._offer(self.successor[p])

    cdef void _offer(self, int task) noexcept nogil:
        atomic_add(&self.ready[self.rank[task] // BITS], <int64_t> 1 << self.rank[task] % BITS)
        atomic_add(&self.available, 1)

    cdef int _claim(self) noexcept nogil:
        """Wait for a task. NONE once they have all been taken."""
        cdef int64_t seen, turns = 0
        cdef int word = 0
        while True:
            seen = atomic_read(&self.available)
            if seen and atomic_replace(&self.available, seen, seen - 1):
                break
            if not atomic_read(&self.unclaimed):
                return NONE
            turns += 1
            wait_turn(turns)
        atomic_add(&self.unclaimed, -1)
        # One bit is now owed to this worker, though others may take the ones that it sees first.
        while True:
            seen = atomic_read(&self.ready[word])
            if seen == 0:
                word = word + 1 if word + 1 < self.ready.shape[0] else 0
            elif atomic_replace(&self.ready[word], seen, seen & (seen - 1)):
                return self.ranked[BITS * word + lowest_bit(seen)]


cdef _link(TaskGraph self, const int[:, ::1] edges):
    cdef int[::1] cursor = np.zeros(self.count + 2, np.int32)
    cdef int e, task
    self.needs = np.zeros(self.count, np.int64)
    self.successor = np.empty(edges.shape[0], np.int32)
    for e in range(edges.shape[0]):
        assert 0 <= edges[e, 0] < edges[e, 1] < self.count
        cursor[edges[e, 0] + 2] += 1
        self.needs[edges[e, 1]] += 1
    for task in range(self.count):
        cursor[task + 2] += cursor[task + 1]
    for e in range(edges.shape[0]):
        self.successor[cursor[edges[e, 0] + 1]] = edges[e, 1]
        cursor[edges[e, 0] + 1] += 1
    self.successor_start = cursor[:self.count + 1]


cdef _rank(TaskGraph self, double[::1] path):
    cdef int task, p
    cdef double longest
    for task in range(self.count - 1, -1, -1):
        longest = 0
        for p in range(self.successor_start[task], self.successor_start[task + 1]):
            longest = max(longest, path[self.successor[p]])
        path[task] += longest
    self.ranked = np.argsort(np.negative(path), kind="stable").astype(np.int32)
    self.rank = np.argsort(self.ranked).astype(np.int32)
