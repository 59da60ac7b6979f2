"""The iteration log."""

import sys
from typing import NamedTuple

from pdq._result import Iteration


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


class IterationLog:
    """A callback that prints one line per iteration on standard error, under a header."""

    def __init__(self) -> None:
        self._started = False

    def __call__(self, iteration: Iteration) -> None:
        if not self._started:
            self._started = True
            _print_row([column.title for column in _COLUMNS])
        _print_row([format(getattr(iteration, column.field), column.style) for column in _COLUMNS])


def _print_row(cells: list[str]) -> None:
    line = "  ".join(cell.rjust(column.width) for cell, column in zip(cells, _COLUMNS, strict=True))
    print(line, file=sys.stderr, flush=True)
