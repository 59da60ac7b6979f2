"""The threads of one solve.

An iteration has dozens of parallel loops that last microseconds, too short for a Python pool.
So the helpers wait in compiled code, and sleep only when no work has come for a while.

Each worker gets the same share of a loop every time, which keeps its data in that core's cache.
When it has finished, it takes tasks from the far end of the others' shares.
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
    atomic_add,
    atomic_fence,
    atomic_publish,
    atomic_read,
    atomic_replace,
    atomic_swap,
    wait_turn,
)

cdef enum:
    NONE = -1
    # About a millisecond: longer than the serial stretches of an iteration that threads can help.
    TURNS_BEFORE_SLEEP = 4000


cdef class Team:
    """Up to `size` workers. The caller is worker 0, and works alone until `start`."""

    def __cinit__(self, int size=1):
        self.threads = []
        self.storage = PyMem_Calloc(size + 2, sizeof(Desk))
        if self.storage == NULL:
            raise MemoryError
        self.desks = <Desk*> ((<size_t> self.storage // sizeof(Desk) + 1) * sizeof(Desk))
        self.unfinished, self.size = &self.desks[size].tasks, size

    def __dealloc__(self):
        for worker in range(self.size):
            if self.desks[worker].wakeup != NULL:
                PyThread_free_lock(self.desks[worker].wakeup)
        PyMem_Free(self.storage)

    def start(self):
        cdef int worker
        for worker in range(self.helpers + 1, self.size):
            self.desks[worker].wakeup = PyThread_allocate_lock()
            if self.desks[worker].wakeup == NULL:
                raise MemoryError
            PyThread_acquire_lock(self.desks[worker].wakeup, WAIT_LOCK)
            self.helpers = worker
            thread = threading.Thread(
                target=self._run_helper, args=(worker,), name="pdq", daemon=True
            )
            thread.start()
            self.threads.append(thread)

    def dismiss(self):
        """Tell the helpers to end. A finalizer may do this, but could deadlock if it waited."""
        atomic_swap(&self.closed, True)
        self._wake(self.helpers + 1)

    def close(self):
        """End the helpers. The team still works afterwards, on the caller's thread."""
        self.dismiss()
        while self.threads:
            self.threads.pop().join()

    def _run_helper(self, int worker):
        cdef int64_t turns = 0
        with serial_blas(), nogil:
            while not atomic_read(&self.closed):
                if _has_tasks(atomic_read(&self.desks[worker].tasks)):
                    self._work(worker)
                    turns = 0
                elif turns < TURNS_BEFORE_SLEEP:
                    turns += 1
                    wait_turn(turns)
                else:
                    self._sleep(worker)
                    turns = 0

    cdef void run(self, Task work, void* context, int tasks) noexcept nogil:
        """Do tasks 0 to `tasks` − 1, in any order."""
        cdef int task
        cdef int64_t turns = 0
        if tasks <= 1 or self.helpers == 0:
            for task in range(tasks):
                work(context, task, 0)
            return
        self.work, self.context = work, context
        self._share_out(tasks)
        self._work(0)
        while atomic_read(self.unfinished):
            turns += 1
            wait_turn(turns)

    cdef void run_graph(self, Task work, void* context, TaskGraph graph) noexcept nogil:
        """Do each of the graph's tasks after those that it depends on."""
        cdef int task
        if graph.count <= 1 or self.helpers == 0:
            for task in range(graph.count):
                work(context, task, 0)
            return
        graph.begin(work, context)
        self.run(_work_on_graph, <void*> graph, min(self.helpers + 1, graph.count))

    cdef void _share_out(self, int tasks) noexcept nogil:
        cdef int64_t share, worker, workers = min(self.helpers + 1, tasks)
        atomic_publish(self.unfinished, tasks)
        for worker in range(workers):
            share = _range(tasks * worker // workers, tasks * (worker + 1) // workers)
            atomic_publish(&self.desks[worker].tasks, share)
        self._wake(<int> workers)

    cdef void _work(self, int worker) noexcept nogil:
        cdef int k, task, done = 0, workers = self.helpers + 1
        for k in range(workers):
            while (task := _take(&self.desks[(worker + k) % workers], k == 0)) != NONE:
                self.work(self.context, task, worker)
                done += 1
        if done:
            atomic_add(self.unfinished, -done)

    cdef void _sleep(self, int worker) noexcept nogil:
        cdef Desk* desk = &self.desks[worker]
        atomic_swap(&desk.is_sleeping, True)
        atomic_fence()
        # Whoever clears the flag releases the lock, so a wake-up in this gap is not lost.
        if _has_tasks(atomic_read(&desk.tasks)) or atomic_read(&self.closed):
            if atomic_swap(&desk.is_sleeping, False):
                return
        PyThread_acquire_lock(desk.wakeup, WAIT_LOCK)

    cdef void _wake(self, int workers) noexcept nogil:
        cdef int worker
        cdef Desk* desk
        atomic_fence()
        for worker in range(1, workers):
            desk = &self.desks[worker]
            if atomic_read(&desk.is_sleeping) and atomic_swap(&desk.is_sleeping, False):
                PyThread_release_lock(desk.wakeup)


cdef inline int64_t _range(int64_t first, int64_t end) noexcept nogil:
    return first | end << 32


cdef inline bint _has_tasks(int64_t tasks) noexcept nogil:
    return <int> tasks < tasks >> 32


cdef inline int _take(Desk* desk, bint is_own) noexcept nogil:
    cdef int64_t tasks
    cdef int first, end
    while _has_tasks(tasks := atomic_read(&desk.tasks)):
        first, end = <int> tasks, <int> (tasks >> 32)
        if atomic_replace(&desk.tasks, tasks, _range(first + is_own, end - (not is_own))):
            return first if is_own else end - 1
    return NONE


cdef void _work_on_graph(void* graph, int task, int worker) noexcept nogil:
    (<TaskGraph> graph).work_until_done(worker)
