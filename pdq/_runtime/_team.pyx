"""The threads of one solve.

An iteration has dozens of parallel loops that last microseconds, too short for a Python pool.
So the helpers wait in compiled code, and sleep only when no work has come for a while.
"""

import threading

from pdq._runtime.blas import serial_blas

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
)

from pdq._runtime.platform cimport (
    atomic_claim,
    atomic_increment,
    atomic_read,
    atomic_swap,
    wait_turn,
)

# About a millisecond: longer than the serial stretches of an iteration that threads can help.
cdef int64_t TURNS_BEFORE_SLEEP = 5000


cdef class Team:
    """Up to `size` workers. The caller is worker 0, and works alone until `start`."""

    def __cinit__(self, int size=1):
        self.threads = []
        self.slots = <WaitSlot*> PyMem_Calloc(size, sizeof(WaitSlot))
        if self.slots == NULL:
            raise MemoryError
        self.size = size

    def __dealloc__(self):
        for worker in range(self.size):
            if self.slots[worker].wakeup != NULL:
                PyThread_free_lock(self.slots[worker].wakeup)
        PyMem_Free(self.slots)

    def start(self):
        cdef int worker
        for worker in range(self.helpers + 1, self.size):
            self.slots[worker].wakeup = PyThread_allocate_lock()
            if self.slots[worker].wakeup == NULL:
                raise MemoryError
            PyThread_acquire_lock(self.slots[worker].wakeup, WAIT_LOCK)
            self.helpers = worker
            thread = threading.Thread(
                target=self._run_helper, args=(worker,), name="pdq", daemon=True
            )
            thread.start()
            self.threads.append(thread)

    def close(self):
        """End the helpers. The team still works afterwards, on the caller's thread."""
        atomic_swap(&self.closed, True)
        self._wake()
        while self.threads:
            self.threads.pop().join()

    def _run_helper(self, int worker):
        cdef int64_t turns = 0
        with serial_blas(), nogil:
            while not atomic_read(&self.closed):
                if self._run_next_task(worker):
                    turns = 0
                elif turns < TURNS_BEFORE_SLEEP:
                    turns += 1
                    wait_turn(turns)
                else:
                    self._sleep(worker)
                    turns = 0

    cdef void run(self, Task work, void* context, int tasks) noexcept nogil:
        """Do tasks 0 to `tasks` − 1. They start in order, so one may wait for an earlier one."""
        cdef int task
        cdef int64_t turns = 0
        if tasks == 1 or self.helpers == 0:
            for task in range(tasks):
                work(context, task, 0)
            return
        self.work, self.context, self.first = work, context, self.posted
        atomic_swap(&self.posted, self.first + tasks)
        self._wake()
        while atomic_read(&self.finished) < self.posted:
            if not self._run_next_task(0):
                turns += 1
                wait_turn(turns)

    cdef bint _run_next_task(self, int worker) noexcept nogil:
        cdef int64_t ticket = atomic_read(&self.claimed)
        if ticket >= atomic_read(&self.posted) or not atomic_claim(&self.claimed, ticket):
            return False
        self.work(self.context, <int> (ticket - self.first), worker)
        atomic_increment(&self.finished)
        return True

    cdef void _sleep(self, int worker) noexcept nogil:
        cdef WaitSlot* slot = &self.slots[worker]
        atomic_swap(&slot.is_sleeping, True)
        # Whoever clears the flag releases the lock, so a wake-up in this gap is not lost.
        if atomic_read(&self.claimed) < atomic_read(&self.posted) or atomic_read(&self.closed):
            if atomic_swap(&slot.is_sleeping, False):
                return
        PyThread_acquire_lock(slot.wakeup, WAIT_LOCK)

    cdef void _wake(self) noexcept nogil:
        cdef int worker
        cdef WaitSlot* slot
        for worker in range(1, self.helpers + 1):
            slot = &self.slots[worker]
            if atomic_read(&slot.is_sleeping) and atomic_swap(&slot.is_sleeping, False):
                PyThread_release_lock(slot.wakeup)
