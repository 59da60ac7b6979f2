"""A factor in single precision, which takes little more than half the time."""

from collections.abc import Sequence

from pdq._kkt.partition import solve_share
from pdq._kkt.reduced import ReducedSystem
from pdq._kkt.seam import (
    Diagonals,
    Factored,
    FactorSpent,
    Request,
    Solved,
    SolveFailed,
    residual_aim,
)
from pdq._result import LinearAlgebra

# It saves this share of the time of the flops.
SAVING = 0.5
# It is tried if that would pay for this many steps of refinement.
LEAST_BUDGET = 1.5
# The first is a few units of its rounding. Where long sums round by more, pivots vanish and the
# factor is useless, so the next takes over.
PIVOT_SHIFTS = (3e-7, 1.5e-6)
# Solves that need at most this many steps are good enough, unrefined, to choose a direction.
FEW_CORRECTIONS = 2
# From then on, each iteration needs about this many times the steps of the last.
GROWTH = 3
# A solve may take this many steps. Half as many are the sign that the next iteration's would fail.
MOST_CORRECTIONS = 24
# The residual may end this many times its aim.
NEAR_ENOUGH = 10.0


class SinglePrecision:
    """A `KktSystem`, for as long as refinement can make up for its rounding."""

    def __init__(self, system: ReducedSystem) -> None:
        saving = SAVING * system.ldl.costs.flops
        self._system, self._budget = system, saving / system.direction_seconds
        self._solve_share = solve_share(system.direction_seconds, system.ldl.costs.factor - saving)
        self._shifts: tuple[float, ...] = PIVOT_SHIFTS
        self._directions = self._corrections = self._iterations = 0

    def could_pay(self) -> bool:
        return self._budget >= LEAST_BUDGET

    def update(self, diagonals: Diagonals, upcoming: Sequence[Request] = ()) -> Factored:
        # The starting point is refined much further than a step, so it says nothing of them.
        corrections = self._corrections if self._iterations > 1 else 0
        is_accurate = corrections <= FEW_CORRECTIONS
        expected = corrections * (1 if is_accurate else GROWTH * self._directions)
        if expected > self._budget or 2 * corrections > MOST_CORRECTIONS:
            raise FactorSpent
        self._directions, self._corrections, self._iterations = 0, 0, self._iterations + 1
        while self._loses_pivots(diagonals, upcoming) and len(self._shifts) > 1:
            self._shifts = self._shifts[1:]
        return Factored(self._solve_share, is_accurate)

    def solve(
        self, request: Request, tolerance: float | None = None, is_begun: bool = False
    ) -> Solved:
        if not is_begun:
            self._directions += 1
            solved = self._system.solve(request)
        if tolerance is None:
            return solved
        solved = self._system.solve(request, tolerance, True, MOST_CORRECTIONS)
        residual = solved.refined * (solved.scale or 1.0)
        aim = residual_aim(solved.scale, tolerance, self._system.stakes)
        corrections = solved.corrections if residual <= aim else MOST_CORRECTIONS
        self._corrections = max(self._corrections, corrections)
        if not residual <= NEAR_ENOUGH * aim:
            raise SolveFailed
        return Solved(solved.scale, is_corrected=True)

    def statistics(self) -> LinearAlgebra:
        return self._system.statistics()

    def _loses_pivots(self, diagonals: Diagonals, upcoming: Sequence[Request]) -> bool:
        shifted = diagonals._replace(pivot_shift=self._shifts[0])
        return self._system.update(shifted, upcoming, is_single=True).replaced_pivots > 0
