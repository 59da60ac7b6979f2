"""Decides when the iterations end, and never loses the best point."""

import math
from collections.abc import Callable

from pdq._barrier._newton import Point
from pdq._barrier.embedding import Embedding
from pdq._barrier.loop import Iterate
from pdq._check.optimality import Audit

# The solve has stalled when, for this many iterations, no error has fallen by this factor.
PATIENCE = 20
PROGRESS = 0.8
# Scaled residuals above this many tolerances cannot pass the check, which is then not run.
HOPELESS = 1e4


class Monitor:
    """Watches the iterates on the scaled model, and asks `judge` about those that look optimal."""

    def __init__(
        self, embedding: Embedding, judge: Callable[[Point], Audit], tolerance: float
    ) -> None:
        self._embedding, self._judge, self._tolerance = embedding, judge, tolerance
        self._most_promising: Point | None = None
        self._best_merit = math.inf
        self._best: tuple[Point, Audit] | None = None
        self._records = [math.inf] * 3
        self._idle = 0
        self.gap = math.inf

    @property
    def stalled(self) -> bool:
        return self._idle >= PATIENCE

    def is_optimal(self, iterate: Iterate) -> bool:
        measures, embedding = iterate.measures, self._embedding
        # Unlike the difference of the objectives, this cannot be small by cancellation.
        uncertainty = measures.products + measures.drift
        objective = embedding.objective(measures.primal_objective)
        self.gap = uncertainty * embedding.objective_unit / max(1.0, abs(objective))
        residual = max(measures.primal_error, measures.dual_error)
        self._note_progress((measures.primal_error, measures.dual_error, uncertainty))
        if max(self.gap, residual) < self._best_merit:
            self._most_promising, self._best_merit = iterate.point, max(self.gap, residual)
        if self.gap > self._tolerance or residual > HOPELESS * self._tolerance:
            return False
        return self._audit(iterate.point).error <= self._tolerance

    def best(self) -> tuple[Point, Audit] | None:
        """The best point so far, with its check."""
        passed = self._best is not None and self._best[1].error <= self._tolerance
        if not passed and self._most_promising is not None:
            self._audit(self._most_promising)
        return self._best

    def _audit(self, point: Point) -> Audit:
        audit = self._judge(point)
        if self._best is None or audit.error < self._best[1].error:
            self._best = (point, audit)
        return audit

    def _note_progress(self, errors: tuple[float, float, float]) -> None:
        self._idle += 1
        for k, error in enumerate(errors):
            # An error at rounding level may shrink for ever without helping.
            if error < PROGRESS * self._records[k] and self._records[k] > 1e-16:
                self._records[k], self._idle = error, 0
