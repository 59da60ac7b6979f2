"""What one solve may use: its threads and its time."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from pdq._runtime._stopper import Stopper, TimeLimitReached
from pdq._runtime._team import Team
from pdq._runtime.blas import serial_blas
from pdq._runtime.memory import require_memory

__all__ = [
    "Runtime",
    "Stopper",
    "Team",
    "TimeLimitReached",
    "available_cores",
    "phase_listener",
    "require_memory",
    "running",
]

# Told the name of each phase that begins in this thread.
phase_listener: ContextVar[Callable[[str], None] | None] = ContextVar("phases", default=None)


@dataclass(frozen=True)
class Runtime:
    team: Team = field(default_factory=Team)
    stopper: Stopper = field(default_factory=Stopper)
    times: dict[str, float] = field(default_factory=dict)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Add the block's seconds to `times[name]`."""
        if listener := phase_listener.get():
            listener(name)
        started = self.stopper.elapsed()
        try:
            yield
        finally:
            self.times[name] = self.times.get(name, 0.0) + self.stopper.elapsed() - started


@contextmanager
def running(threads: int | None = None, time_limit: float | None = None) -> Iterator[Runtime]:
    """A runtime whose threads end, and whose BLAS setting is undone, with the block."""
    cores = available_cores()
    runtime = Runtime(Team(min(threads or cores, cores)), Stopper(time_limit))
    with serial_blas():
        try:
            yield runtime
        finally:
            runtime.team.close()


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
