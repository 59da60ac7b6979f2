"""A parallel loop over a range, cut into chunks that do not depend on the threads."""

import numpy as np

from pdq._runtime._task_graph cimport Task

# Some ten microseconds of work, against a fraction of one to hand a chunk over.
cdef int WORK_PER_CHUNK = 8192


cdef class Sweep:
    def __init__(self, Team team, int size, cumulative_work=None):
        """Entry i costs 1, plus `cumulative_work[i + 1] − cumulative_work[i]` if that is given."""
        total = size + (0 if cumulative_work is None else int(cumulative_work[size]))
        chunks = total // WORK_PER_CHUNK + 1
        if chunks == 1:
            start = [0, size]
        else:
            # NumPy 1's default integer has 32 bits on Windows.
            start = np.arange(chunks + 1, dtype=np.int64) * total // chunks
            if cumulative_work is not None:
                work = np.arange(size + 1, dtype=np.int64) + cumulative_work
                start = np.searchsorted(work, start)
        self.team, self.start = team, np.array(start, np.int32)
        self.totals = np.zeros((chunks, TOTALS))

    cdef void run(self, Body body, void* context) noexcept nogil:
        self.body, self.context = body, context
        self.team.run(<Task> _run_chunk, <void*> self, self.totals.shape[0])

    cdef double sum(self, int slot) noexcept nogil:
        cdef double total = 0
        cdef int chunk
        for chunk in range(self.totals.shape[0]):
            total += self.totals[chunk, slot]
        return total

    cdef double largest(self, int slot) noexcept nogil:
        return self.beside_largest(slot, slot)

    cdef double beside_largest(self, int slot, int other) noexcept nogil:
        """Slot `other` of the chunk whose `slot` is largest."""
        cdef int chunk, best = 0
        for chunk in range(self.totals.shape[0]):
            if self.totals[chunk, slot] > self.totals[best, slot]:
                best = chunk
        return self.totals[best, other]


cdef void _run_chunk(Sweep sweep, int chunk, int worker) noexcept nogil:
    cdef int slot
    for slot in range(TOTALS):
        sweep.totals[chunk, slot] = 0
    sweep.body(sweep.context, sweep.start[chunk], sweep.start[chunk + 1], &sweep.totals[chunk, 0])
