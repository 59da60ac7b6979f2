"""Lets the time limit and Ctrl-C reach kernels that run without the GIL."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from pdq._runtime.platform cimport atomic_publish, atomic_read, clock_seconds

# Running signal handlers needs the GIL, which another thread may be holding.
cdef double SIGNAL_INTERVAL = 0.05


class TimeLimitReached(Exception):
    """The time limit has passed."""


cdef class Stopper:
    """A kernel calls `poll` now and then, and leaves when it is true. Its caller calls `check`."""

    def __init__(self, time_limit=None):
        self.started = clock_seconds()
        self.deadline = INFINITY if time_limit is None else self.started + float(time_limit)
        self.next_signal_check = self.started + SIGNAL_INTERVAL

    def elapsed(self):
        return clock_seconds() - self.started

    def stop(self):
        """Let the time run out now. Any thread may call this."""
        self.deadline = -INFINITY

    def check(self):
        """Raise what a signal handler raised inside a kernel, or `TimeLimitReached`."""
        if self.raised is not None:
            raise self.raised
        if clock_seconds() >= self.deadline:
            raise TimeLimitReached

    cdef bint poll(self) noexcept nogil:
        """For the solve's own thread; its helpers ask `has_stopped`."""
        cdef double now = clock_seconds()
        if now >= self.deadline:
            atomic_publish(&self.stopped, True)
        elif now >= self.next_signal_check:
            self.next_signal_check = now + SIGNAL_INTERVAL
            self._run_signal_handlers()
        return self.has_stopped()

    cdef bint has_stopped(self) noexcept nogil:
        return atomic_read(&self.stopped)

    cdef void _run_signal_handlers(self) noexcept with gil:
        try:
            PyErr_CheckSignals()
        except BaseException as error:
            self.raised = error
            atomic_publish(&self.stopped, True)
