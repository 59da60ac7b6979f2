"""The KKT solves of a run, above the seam: it chooses γ and δ, and judges each solution."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pdq._core import Floats
from pdq._kkt._stakes import Stakes
from pdq._kkt.escalation import Escalation
from pdq._kkt.refinement import GAP_WEIGHT
from pdq._kkt.regularization import MANY_CORRECTIONS, Regularization, Schedule
from pdq._kkt.seam import FAILED_RESIDUAL, Diagonals, Request, ShortOfDigits, Solved, SolveFailed
from pdq._result import LinearAlgebra

# If an iteration's solves all did this well unrefined, the next can choose its direction from such.
ACCURATE_RESIDUAL = 1e-4
# An unrefined solve is no guide either if it leaves this many times what the gap allows.
MOST_EXCESS = 3.0
# A residual is put down to the proximal terms if they leave this share of it.
UNAVOIDABLE_SHARE = 0.1
# While the steps are this long, the errors of the solves do no harm that more digits would repay.
LONG_STEP = 0.5


class KktSolver:
    """It raises `SolveFailed`, `ShortOfDigits` and `FactorSpent`, and mends none.

    γ and δ are proximal: they change the steps, never the problem. While it `is_accurate`, a
    direction may be chosen from unrefined solves.
    """

    def __init__(self, systems: Escalation, schedule: Schedule) -> None:
        self.systems, self.regularization = systems, Regularization(schedule)
        self._worst_unrefined = 0.0
        self._is_repeating = self._bears_failures = False
        self._replaced_pivots = self._corrections = 0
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
        self.solve_share, is_accurate, replaced = self.systems.current.update(diagonals, upcoming)
        self.is_accurate = is_accurate and self._was_accurate
        self._replaced_pivots += replaced

    def repeat(self, is_mended: bool) -> None:
        """The next `factor` begins the same iteration again. Unmended, no solve of it will fail."""
        self._is_repeating, self._bears_failures = True, not is_mended

    def solve(self, request: Request) -> None:
        self._judged(request, is_begun=False)

    def solve_unrefined(self, request: Request) -> None:
        """For a direction that may not be taken."""
        self.systems.current.solve(request)

    def refined(self, request: Request) -> Solved | None:
        """Refine one of the unrefined solutions. None if they were too far off to choose by."""
        solved = self._judged(request, is_begun=True)
        return solved if self._worst_unrefined <= FAILED_RESIDUAL else None

    def could_cut(self, primal_error: float, dual_error: float) -> bool:
        """Whether more exact solves could. If not, the problem has no solution, or barely one."""
        left = self.regularization.least_residuals()[dual_error > primal_error]
        return left < UNAVOIDABLE_SHARE * max(primal_error, dual_error)

    @property
    def is_strained(self) -> bool:
        """Whether rounding has made a solve of this iteration hard to refine."""
        return self._corrections >= MANY_CORRECTIONS

    @property
    def is_held_back_by_rounding(self) -> bool:
        return self.systems.is_automatic and self.regularization.damps_for_rounding

    def statistics(self) -> LinearAlgebra:
        found, pivots = self.systems.current.statistics(), self._replaced_pivots
        return replace(found, replaced_pivots=pivots) if pivots else found

    def _begin_iteration(self, tolerance: float, stakes: Stakes | None) -> None:
        self.regularization.adapt(self._corrections, stakes, self._last_dx)
        self._was_accurate = self._worst_unrefined <= ACCURATE_RESIDUAL
        self._worst_unrefined = 0.0
        self._corrections, self._bears_failures = 0, False
        self._tolerance, self._stakes = tolerance, stakes
        self._most_unrefined = MOST_EXCESS * stakes.rows.bearable if stakes else math.inf

    def _judged(self, request: Request, is_begun: bool) -> Solved:
        try:
            solved = self.systems.current.solve(request, self._tolerance, is_begun)
            if solved.sizes is not None:
                self._judge(solved)
        except SolveFailed:
            self.is_accurate = self._was_accurate = False
            raise
        self._last_dx = request.dx
        return solved

    def _judge(self, solved: Solved) -> None:
        scale, _, first, error, sizes, corrections = solved
        self._corrections = max(self._corrections, corrections)
        is_guide = first * scale < self._most_unrefined
        self._worst_unrefined = max(self._worst_unrefined, first) if is_guide else math.inf
        if error <= FAILED_RESIDUAL:
            self.regularization.step_sizes = sizes or self.regularization.step_sizes
            if self._outweighs_gap(error * scale) and not self._bears_failures:
                raise ShortOfDigits
        elif not self._bears_failures:
            raise SolveFailed

    def _outweighs_gap(self, residual: float) -> bool:
        """A run that diverges has no gap to close."""
        stakes, systems = self._stakes, self.systems
        if not stakes or stakes.last_step >= LONG_STEP or stakes.is_diverging:
            return False
        is_outweighed = residual * stakes.rows.norm > GAP_WEIGHT * stakes.whole_gap
        return is_outweighed and systems.is_automatic and systems.may_double_digits
