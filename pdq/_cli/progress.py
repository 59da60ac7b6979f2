"""One live line at the foot of a terminal. Where standard error is piped, nothing is added."""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from pdq._runtime import phase_listener

if TYPE_CHECKING:
    from pdq._result import Iteration

# Work that ends sooner than the first shows nothing.
DELAY_SECONDS = 0.4
REFRESH_SECONDS = 0.1
_PHASES = {
    "presolve": "presolving",
    "scale": "scaling",
    "analyse": "ordering",
    "iterate": "iterating",
    "simplex": "pivoting by the simplex method",
    "active_set": "finishing by the active-set method",
    "crossover": "crossing over",
}


class Progress:
    def __init__(self, phase: str, tolerance: float) -> None:
        self._tolerance, self._started = tolerance, time.monotonic()
        self._phase, self._distance, self._width = phase, "", 0
        self._lock, self.finished = threading.Lock(), threading.Event()

    def enter(self, phase: str) -> None:
        if phase != "factor":
            self._phase = _PHASES.get(phase, phase)

    def note(self, iteration: "Iteration") -> None:
        error = max(iteration.primal_residual, iteration.dual_residual, iteration.gap)
        digits = math.log10(max(error / self._tolerance, 1)) if error < math.inf else math.inf
        self._phase = "iterating"
        self._distance = f"iteration {iteration.number}, {digits:.1f} digits from the tolerance"

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """While something else is printed."""
        with self._lock:
            self._draw("")
            yield

    def keep_drawing(self) -> None:
        wait = DELAY_SECONDS
        with suppress(OSError):
            while not self.finished.wait(wait):
                wait, seconds = REFRESH_SECONDS, time.monotonic() - self._started
                distance = self._distance if self._phase == "iterating" else ""
                room = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                with self._lock:
                    self._draw(f"{seconds:.1f} s  {self._phase}  {distance}".rstrip()[: room - 1])

    def _draw(self, text: str) -> None:
        if text or self._width:
            sys.stderr.write(f"\r{text:{self._width}}\r")
            sys.stderr.flush()
        self._width = len(text)


@contextmanager
def live_progress(phase: str, tolerance: float = 1e-8, wanted: bool = True) -> Iterator[Progress]:
    progress = Progress(phase, tolerance)
    if not (wanted and sys.stderr and sys.stderr.isatty()) or os.environ.get("TERM") == "dumb":
        yield progress
        return

    painter = threading.Thread(target=progress.keep_drawing, daemon=True)
    token = phase_listener.set(progress.enter)
    painter.start()
    try:
        yield progress
    finally:
        progress.finished.set()
        painter.join()
        with progress.hidden():
            phase_listener.reset(token)
