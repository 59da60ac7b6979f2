"""What one solve may use: its threads and its time."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from pdq._runtime._stopper import Stopper, TimeLimitReached
from pdq._runtime._team import Team
from pdq._runtime.blas import serial_blas
from pdq._runtime.cores import available_cores, reachable_cores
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
    "serial_blas",
    "team_for",
]

# Told the name of each phase that begins in this thread.
phase_listener: ContextVar[Callable[[str], None] | None] = ContextVar("phases", default=None)


@dataclass(frozen=True)
class Runtime:
    team: Team = field(default_factory=Team)
    stopper: Stopper = field(default_factory=Stopper)
    times: dict[str, float] = field(default_factory=dict)

    def phase(self, name: str) -> "_Phase":
        """A context that adds its block's seconds to `times[name]`."""
        return _Phase(self, name)


class _Phase:
    """Each iteration enters one, and a class is cheaper than a `contextmanager`."""

    def __init__(self, runtime: Runtime, name: str) -> None:
        self._times, self._elapsed, self._name = runtime.times, runtime.stopper.elapsed, name

    def __enter__(self) -> None:
        if listener := phase_listener.get():
            listener(self._name)
        self._started = self._elapsed()

    def __exit__(self, *_: object) -> None:
        self._times[self._name] = self._times.get(self._name, 0.0) + self._elapsed() - self._started


@contextmanager
def running(threads: int | None = None, time_limit: float | None = None) -> Iterator[Runtime]:
    """A runtime whose threads end, and whose BLAS setting is undone, with the block."""
    with serial_blas(), closing(team_for(threads)) as team:
        yield Runtime(team, Stopper(time_limit))


def team_for(threads: int | None) -> Team:
    return Team(available_cores() if threads is None else min(threads, reachable_cores()))
