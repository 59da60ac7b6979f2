"""Decides when the iterations end, and never loses the best point."""

import math
from collections.abc import Callable

from pdq._barrier._newton import Measures, Point
from pdq._barrier.loop import Iterate
from pdq._check.optimality import Audit
from pdq._core.rounding import GAP_ROUNDING

# A run has stalled when, for this many iterations, no error has fallen by this factor.
STALL_ITERATIONS = 20
PROGRESS = 0.8
# It has also stalled when this many steps have left a residual behind.
MOST_LAGS = 10
# In small units almost any point passes the check. So the scaled residuals must be within this
# many tolerances too.
SCALED_RESIDUALS = 100.0
# A run has done what it can when this many iterates have met the tolerance on the scaled model,
# without halving the error or the doubt of the best point.
MOST_CONVERGED = 4
# A run that comes this near on the scaled model has found the optimum, if not all its digits.
NEARLY_OPTIMAL = 1e-6


class StallDetector:
    """`lags` counts the steps that have left a residual behind, which holds the gap open."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance, self._least = tolerance, [math.inf] * 3
        self._since_progress = self.lags = 0

    def has_stalled(self, iterate: Iterate) -> bool:
        measures = iterate.measures
        self._since_progress += 1
        self.lags += iterate.is_lagging and iterate.gap > self._tolerance
        errors = (measures.primal_error, measures.dual_error, measures.gap_bound)
        for k, error in enumerate(errors):
            # An error at rounding level may shrink for ever without helping.
            if error < PROGRESS * self._least[k] and self._least[k] > 1e-16:
                self._least[k], self._since_progress = error, 0
        return self._since_progress >= STALL_ITERATIONS or self.lags >= MOST_LAGS


class Monitor:
    """Watches the iterates on the scaled model, and asks `check` about those that look optimal."""

    def __init__(self, check: Callable[[Point], Audit], tolerance: float) -> None:
        self._check, self._tolerance = check, tolerance
        self._least_merit_point: Point | None = None
        self._best: tuple[Point, Audit] | None = None
        self._converged = 0
        self._least_merit, self.has_come_near = math.inf, False

    @property
    def has_converged(self) -> bool:
        return self._converged >= MOST_CONVERGED

    @property
    def lacks_only_digits(self) -> bool:
        """Whether the run has converged, to a point that is within the tolerance."""
        return self.has_converged and self._best is not None and self._best[1].is_within_tolerance

    @property
    def is_short_of_feasible(self) -> bool:
        return self._best is not None and not self._best[1].is_feasible

    def wait_longer(self) -> None:
        self._converged = -MOST_CONVERGED

    def is_optimal(self, iterate: Iterate) -> bool:
        measures = iterate.measures
        residual = max(measures.primal_error, measures.dual_error)
        # The residuals' part of the gap is left out: large multipliers can hold it open for ever.
        is_complementary = (
            iterate.gap * measures.complementarity <= NEARLY_OPTIMAL * measures.gap_bound
        )
        self.has_come_near |= is_complementary and residual <= NEARLY_OPTIMAL
        merit = max(iterate.gap, residual / SCALED_RESIDUALS)
        if merit < self._least_merit:
            self._least_merit_point, self._least_merit = iterate.point, merit
        if not merit <= self._tolerance:
            return False
        best, audit = self._best and self._best[1], self._audit(iterate.point)
        if best is not None:
            has_gained = audit.error < best.error / 2 or audit.doubt < best.doubt / 2
            self._converged += audit.passes or not has_gained
        # An objective that is lost in the rounding of Qx has no more digits in double precision.
        if audit.passes and abs(audit.objective) < GAP_ROUNDING * audit.quadratic_terms:
            self._converged = MOST_CONVERGED
        return audit.is_conclusive

    def best(self) -> tuple[Point, Audit] | None:
        """The best point so far, with its check."""
        is_settled = self._best is not None and self._best[1].is_conclusive
        if not is_settled and self._least_merit_point is not None:
            self._audit(self._least_merit_point)
        return self._best

    def _audit(self, point: Point) -> Audit:
        audit = self._check(point)
        if point is self._least_merit_point:
            self._least_merit_point = None
        if self._best is None or audit.rank < self._best[1].rank:
            self._best = (point, audit)
        return audit


def is_diverging(measures: Measures) -> bool:
    """Between feasible points the dual objective is never above the primal."""
    primal, dual = measures.primal_objective, measures.dual_objective
    return dual - primal > max(1.0, min(abs(primal), abs(dual)))
