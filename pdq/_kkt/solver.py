"""The KKT solves of a run, above the seam: it chooses γ and δ, and judges each solution."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pdq._core import Floats
from pdq._kkt._stakes import Stakes
from pdq._kkt.escalation import Escalation
from pdq._kkt.regularization import Regularization, Schedule
from pdq._kkt.seam import (
    FAILED_RESIDUAL,
    Diagonals,
    FactorSpent,
    Request,
    Solved,
    SolveFailed,
)
from pdq._result import LinearAlgebra

# An iteration whose solves all did this well, refined, lets γ and δ come down. If they did so
# unrefined, the next one can choose its direction from unrefined solves.
ACCURATE_RESIDUAL = 1e-4
# An unrefined solve is no guide either if it leaves this many times what the gap allows.
MOST_EXCESS = 3.0
# A right-hand side this many times the iteration's first was built on a very wrong solution.
MOST_GROWTH = 1e3
# A residual is put down to the proximal terms, or to the solves, if they leave this share of it.
UNAVOIDABLE_SHARE = 0.1


class KktSolver:
    """It raises `SolveFailed` and `FactorSpent`, and mends neither.

    γ and δ are proximal: they change the steps, never the problem. While it `is_accurate`, a
    direction may be chosen from unrefined solves.
    """

    def __init__(self, systems: Escalation, schedule: Schedule) -> None:
        self.systems, self.regularization = systems, Regularization(schedule)
        self._worst_unrefined = self._worst_refined = self._last_residual = 0.0
        self._is_repeating = self._bears_failures = False
        self._replaced_pivots = self._corrections = 0
        self._first_scale: float | None = None
        self._last_dx: Floats | None = None

    def factor(
        self,
        curvature: Floats,
        dual_regularization: Floats,
        tolerance: float,
        upcoming: Sequence[Request] = (),
        stakes: Stakes | None = None,
    ) -> None:
        """Take an iteration's diagonals. A residual of `tolerance` is small enough for it."""
        if not self._is_repeating:
            self._begin_iteration(tolerance, stakes)
        self._is_repeating = False
        if self._bears_failures:
            return
        levels = self.regularization
        diagonals = Diagonals(
            curvature, dual_regularization, levels.gamma, levels.delta, stakes=stakes
        )
        try:
            self.solve_share, is_accurate, replaced = self.systems.current.update(
                diagonals, upcoming
            )
        except MemoryError:
            if self.systems.is_pivoting:
                raise FactorSpent from None
            raise
        self.is_accurate = is_accurate and self._was_accurate
        self._replaced_pivots += replaced

    def repeat(self, is_mended: bool) -> None:
        """The next `factor` begins the same iteration again. Unmended, no solve of it will fail."""
        self._is_repeating, self._bears_failures = True, not is_mended

    def solve(self, request: Request) -> None:
        self._judged(request, is_begun=False)

    def solve_unrefined(self, request: Request) -> None:
        """For a direction that may not be taken."""
        self._scale = self.systems.current.solve(request).scale
        if self._first_scale is None:
            self._first_scale = self._scale

    def refined(self, request: Request) -> Solved | None:
        """Refine one of the unrefined solutions. None if they were too far off to choose by."""
        if not self._scale <= MOST_GROWTH * (self._first_scale or math.inf):
            return None
        solved = self._judged(request, is_begun=True)
        return solved if self._worst_unrefined <= FAILED_RESIDUAL else None

    def could_cut(self, primal_error: float, dual_error: float) -> bool:
        """Whether more exact solves could. If not, the problem has no solution, or barely one."""
        left = self.regularization.least_residuals()[dual_error > primal_error]
        return left < UNAVOIDABLE_SHARE * max(primal_error, dual_error)

    def is_inexact_beside(self, primal_error: float) -> bool:
        """Whether the last solve left so much that a step cannot cut this error."""
        return self._last_residual >= UNAVOIDABLE_SHARE * primal_error

    def statistics(self) -> LinearAlgebra:
        found, pivots = self.systems.current.statistics(), self._replaced_pivots
        return replace(found, replaced_pivots=pivots) if pivots else found

    def _begin_iteration(self, tolerance: float, stakes: Stakes | None) -> None:
        may_fall = self._worst_refined <= ACCURATE_RESIDUAL
        self.regularization.adapt(may_fall, self._corrections, stakes, self._last_dx)
        self._was_accurate = self._worst_unrefined <= ACCURATE_RESIDUAL
        self._worst_unrefined = self._worst_refined = 0.0
        self._corrections, self._bears_failures = 0, False
        self._tolerance = tolerance
        self._most_unrefined = MOST_EXCESS * stakes.rows.bearable if stakes else math.inf
        self._first_scale = None

    def _judged(self, request: Request, is_begun: bool) -> Solved:
        try:
            solved = self.systems.current.solve(request, self._tolerance, is_begun)
            if not (solved.sizes is None or self._passes(solved) or self._bears_failures):
                raise SolveFailed
        except SolveFailed:
            self.is_accurate = self._was_accurate = False
            raise
        self._last_dx = request.dx
        return solved

    def _passes(self, solved: Solved) -> bool:
        scale, _, first, error, sizes, corrections = solved
        self._last_residual = error * scale
        self._corrections = max(self._corrections, corrections)
        is_guide = first * scale < self._most_unrefined
        self._worst_unrefined = max(self._worst_unrefined, first) if is_guide else math.inf
        if not error <= FAILED_RESIDUAL:
            self._worst_refined = math.inf
            return False
        self._worst_refined = max(self._worst_refined, error)
        self.regularization.step_sizes = sizes or self.regularization.step_sizes
        return True
