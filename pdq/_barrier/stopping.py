"""A run's iterates, and the reasons for which it stops at one."""

import math
from abc import ABC, abstractmethod
from enum import Enum
from typing import NamedTuple

from pdq._barrier._newton import Measures, Point
from pdq._barrier.form import StandardForm
from pdq._barrier.overstep import Step

# A step of this length or more lags if it removes less than this share of what it should.
LAGGING_SHARE = 0.5
# A run keeps lagging once so many steps have, and has stalled at the second number.
MANY_LAGS = 3
MOST_LAGS = 10
# It has also stalled when, for this many iterations, no error has fallen by this factor.
STALL_ITERATIONS = 20
PROGRESS = 0.8
# Rows may conflict if a residual that is this small makes no such progress.
SLIGHT_CONFLICT = 1e-7


class Stop(Enum):
    """Each value is what the log says, if the matter does not end there."""

    CANDIDATE = "the run converged, but its point did not pass the check"
    DIVERGED = "the run diverged"
    CONFLICT = "the multipliers grew, and a tiny residual stayed"
    KEEPS_LAGGING = "long steps left the residuals behind"
    STALLED = "the run stalled"
    BROKE_DOWN = "the run overflowed"
    FAILED_SOLVE = "a KKT solve failed"
    SHORT_OF_DIGITS = "the error of a KKT solve outweighed the gap"
    SPENT_FACTOR = "the factor no longer pays"
    ITERATION_LIMIT = "the iteration limit was reached"
    INTERRUPTED = "the callback stopped the run"


class Iterate(NamedTuple):
    """A point, with the step that led to it. Its arrays are the caller's to keep.

    It `is_lagging` if the gap is mostly due to the residuals, and a long step has failed to cut
    them. Then either the KKT solves are too inexact, or the problem has no solution.
    """

    number: int
    point: Point
    measures: Measures
    steps: tuple[float, float]
    is_lagging: bool

    @property
    def gap(self) -> float:
        return self.measures.relative_gap


class Needs(NamedTuple):
    """The relative gap and the scaled residuals that an answer may have, as far as is known.

    A residual of `passing_error` is small enough in any row.
    """

    gap: float
    passing_error: float = 0.0
    primal_error: float = math.inf
    dual_error: float = math.inf


class StoppingTest(ABC):
    """For one run. The loop shows each method every iterate, in the order of this class."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance, self.needs = tolerance, Needs(tolerance)
        self.forget_progress()

    def forget_progress(self) -> None:
        """The errors have been raised on purpose."""
        self._least_errors = [math.inf] * 3
        self._since_progress = self._lags = 0

    @abstractmethod
    def is_candidate(self, iterate: Iterate) -> bool:
        """Whether it looks like an answer, on the scaled model."""

    def has_stalled(self, iterate: Iterate) -> bool:
        measures, least = iterate.measures, self._least_errors
        self._since_progress += 1
        self._lags += iterate.is_lagging and iterate.gap > self.tolerance
        for k, error in enumerate((measures.primal_error, measures.dual_error, measures.gap_bound)):
            # An error at rounding level may shrink for ever without helping.
            if error < PROGRESS * least[k] and least[k] > 1e-16:
                least[k], self._since_progress = error, 0
        return self._since_progress >= STALL_ITERATIONS or self._lags >= MOST_LAGS

    def keeps_lagging(self, iterate: Iterate) -> bool:
        return iterate.is_lagging and self._lags >= MANY_LAGS


def following(last: Iterate | None, point: Point, measures: Measures, step: Step) -> Iterate:
    number, steps = 0 if last is None else last.number + 1, step[:2]
    is_lagging = last is not None and not step.oversteps and _lags(last.measures, measures, steps)
    return Iterate(number, point, measures, steps, is_lagging)


def hints_at_conflict(form: StandardForm, before: Measures, after: Measures) -> bool:
    """Whether the multipliers of a tiny residual, in an LP's rows, drive the gap below zero."""
    if not (after.is_crossed and form.is_linear):
        return False
    if form.is_dual:
        errors, gaps = (before.dual_error, after.dual_error), (before.dual_gap, after.dual_gap)
    else:
        errors, gaps = (before.row_error, after.row_error), (before.primal_gap, after.primal_gap)
    is_stuck = PROGRESS * errors[0] < errors[1] < SLIGHT_CONFLICT
    return is_stuck and gaps[1] < min(gaps[0], -after.complementarity)


def _lags(before: Measures, after: Measures, steps: tuple[float, float]) -> bool:
    if not after.infeasibility_gap > after.complementarity or min(steps) < LAGGING_SHARE:
        return False
    left = 1 - LAGGING_SHARE * min(steps)
    old, new = (max(each.primal_error, each.dual_error) for each in (before, after))
    return after.infeasibility_gap > left * before.infeasibility_gap and new > left * old
