"""The iteration log, and the callback."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from pdq._result import Iteration
from pdq._runtime import note_listener
from pdq._settings import Settings


class _Column(NamedTuple):
    title: str
    field: str
    width: int
    style: str


_COLUMNS = (
    _Column("iter", "number", 4, "d"),
    _Column("primal obj", "primal_objective", 15, ".8e"),
    _Column("dual obj", "dual_objective", 15, ".8e"),
    _Column("p.res", "primal_residual", 7, ".1e"),
    _Column("d.res", "dual_residual", 7, ".1e"),
    _Column("gap", "gap", 7, ".1e"),
    _Column("mu", "mu", 7, ".1e"),
    _Column("p.step", "primal_step", 6, ".3f"),
    _Column("d.step", "dual_step", 6, ".3f"),
    _Column("seconds", "seconds", 7, ".2f"),
)


_GOALS = {
    "optimum": "Looking for an optimum",
    "feasibility": "Looking for a feasible point, or the proof that there is none",
}


def observer_for(settings: Settings, sense: float) -> Callable[[Iteration], object] | None:
    """Shows each iteration, in the model's sense, to the log and the callback."""
    if not settings.verbose and settings.callback is None:
        return None
    log = IterationLog()

    def observe(iteration: Iteration) -> object:
        if iteration.goal == "optimum":
            iteration = replace(
                iteration,
                primal_objective=sense * iteration.primal_objective,
                dual_objective=sense * iteration.dual_objective,
            )
        if settings.verbose:
            log(iteration)
        return settings.callback is not None and settings.callback(iteration)

    return observe


def note_taker_for(settings: Settings) -> Callable[[str], None]:
    """Takes the log's lines about a cluster."""
    show = note_listener.get() or (_print_on_standard_error if settings.verbose else None)
    return lambda note: show(f"Cluster: {note}") if show else None


def _print_on_standard_error(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


class IterationLog:
    """A callback that shows one line per iteration, under a header."""

    def __init__(self, show: Callable[[str], None] = _print_on_standard_error) -> None:
        self._show = show
        self._last_number: int | None = None

    def __call__(self, iteration: Iteration) -> None:
        if self._last_number is None:
            self._show(_row([column.title for column in _COLUMNS]))
        # The start of a run is not counted as an iteration.
        if iteration.number == self._last_number:
            self._show(_GOALS[iteration.goal])
        self._last_number = iteration.number
        self._show(_row([format(getattr(iteration, it.field), it.style) for it in _COLUMNS]))


def _row(cells: list[str]) -> str:
    return "  ".join(cell.rjust(column.width) for cell, column in zip(cells, _COLUMNS, strict=True))
