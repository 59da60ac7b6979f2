"""The log and the callback. `verbose` turns the log on, and `logging_to` says where it goes."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pdq._barrier import Iterate, StandardForm
from pdq._result import Iteration
from pdq._settings import Settings

# Each one's title, field of `Iteration`, width and format.
_COLUMNS = (
    ("iter", "number", 4, "d"),
    ("primal obj", "primal_objective", 15, ".8e"),
    ("dual obj", "dual_objective", 15, ".8e"),
    ("p.res", "primal_residual", 7, ".1e"),
    ("d.res", "dual_residual", 7, ".1e"),
    ("gap", "gap", 7, ".1e"),
    ("mu", "mu", 7, ".1e"),
    ("p.step", "primal_step", 6, ".3f"),
    ("d.step", "dual_step", 6, ".3f"),
    ("seconds", "seconds", 7, ".2f"),
)

_destination: ContextVar[Callable[[str], None]] = ContextVar(
    "log", default=lambda line: print(line, file=sys.stderr, flush=True)
)


@contextmanager
def logging_to(show: Callable[[str], None]) -> Iterator[None]:
    token = _destination.set(show)
    try:
        yield
    finally:
        _destination.reset(token)


class Log:
    """`sense` is −1 for a model that is maximized."""

    def __init__(self, settings: Settings, sense: float) -> None:
        self._show = _destination.get() if settings.verbose else None
        self._callback, self._sense, self._has_header = settings.callback, sense, False
        self.is_watching = settings.verbose or settings.callback is not None

    def line(self, text: str) -> None:
        if self._show:
            self._show(text)

    def iterate(
        self,
        number: int,
        goal: str,
        form: StandardForm,
        iterate: Iterate,
        gamma_and_delta: tuple[float, float],
        seconds: float,
    ) -> object:
        """Show it in the user's terms. Return what the callback does."""
        measures, sense = iterate.measures, self._sense if goal == "optimum" else 1.0
        primal = form.objective(measures.primal_objective), measures.primal_error, iterate.steps[0]
        dual = form.objective(measures.dual_objective), measures.dual_error, iterate.steps[1]
        if form.is_dual:
            primal, dual, sense = dual, primal, -sense
        iteration = Iteration(
            number=number,
            goal=goal,
            primal_objective=sense * primal[0],
            dual_objective=sense * dual[0],
            primal_residual=primal[1],
            dual_residual=dual[1],
            gap=iterate.gap,
            mu=measures.mu,
            primal_step=primal[2],
            dual_step=dual[2],
            gamma=gamma_and_delta[0],
            delta=gamma_and_delta[1],
            seconds=seconds,
        )
        if self._show:
            if not self._has_header:
                self._show("  ".join(title.rjust(width) for title, _, width, _ in _COLUMNS))
            self._has_header = True
            cells = (f"{getattr(iteration, it):{width}{style}}" for _, it, width, style in _COLUMNS)
            self._show("  ".join(cells))
        return self._callback is not None and self._callback(iteration)
