"""Decides when the iterations end, and never loses the best point."""

import math
from collections.abc import Callable

from pdq._barrier._newton import Measures, Point
from pdq._barrier.loop import Iterate
from pdq._check.optimality import Audit

# A run has stalled when, for this many iterations, no error has fallen by this factor.
PATIENCE = 20
PROGRESS = 0.8
# In small units almost any point passes the check. So the scaled residuals must be within this
# many tolerances too.
SCALED_RESIDUALS = 100.0


class Progress:
    def __init__(self) -> None:
        self._records = [math.inf] * 3
        self._idle = 0

    def has_stalled(self, measures: Measures) -> bool:
        self._idle += 1
        errors = (measures.primal_error, measures.dual_error, measures.products + measures.drift)
        for k, error in enumerate(errors):
            # An error at rounding level may shrink for ever without helping.
            if error < PROGRESS * self._records[k] and self._records[k] > 1e-16:
                self._records[k], self._idle = error, 0
        return self._idle >= PATIENCE


class Monitor:
    """Watches the iterates on the scaled model, and asks `judge` about those that look optimal."""

    def __init__(self, judge: Callable[[Point], Audit], tolerance: float) -> None:
        self._judge, self._tolerance = judge, tolerance
        self._most_promising: Point | None = None
        self._best: tuple[Point, Audit] | None = None
        self.best_merit = math.inf

    def is_optimal(self, iterate: Iterate) -> bool:
        residual = max(iterate.measures.primal_error, iterate.measures.dual_error)
        merit = max(iterate.gap, residual / SCALED_RESIDUALS)
        if merit < self.best_merit:
            self._most_promising, self.best_merit = iterate.point, merit
        return merit <= self._tolerance and self.audit(iterate.point).error <= self._tolerance

    def best(self) -> tuple[Point, Audit] | None:
        """The best point so far, with its check."""
        passed = self._best is not None and self._best[1].error <= self._tolerance
        if not passed and self._most_promising is not None:
            self.audit(self._most_promising)
        return self._best

    def audit(self, point: Point) -> Audit:
        audit = self._judge(point)
        if point is self._most_promising:
            self._most_promising = None
        if self._best is None or audit.error < self._best[1].error:
            self._best = (point, audit)
        return audit


def is_diverging(measures: Measures) -> bool:
    """Between feasible points the dual objective is never above the primal."""
    primal, dual = measures.primal_objective, measures.dual_objective
    return dual - primal > max(1.0, min(abs(primal), abs(dual)))
