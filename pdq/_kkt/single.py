"""A factor in single precision, which takes little more than half the time."""

from collections.abc import Sequence
from functools import partial

from pdq._core.arrays import Floats
from pdq._kkt.partition import solve_share
from pdq._kkt.reduced import ReducedSystem, Request, residual_aim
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
    """An `Approximation`."""

    def __init__(self, system: ReducedSystem) -> None:
        saving = SAVING * system.ldl.costs.flops
        self._system, self._budget = system, saving / system.direction_seconds
        self.solve_share = solve_share(system.direction_seconds, system.ldl.costs.factor - saving)
        self.is_accurate = True
        self._shifts: tuple[float, ...] = PIVOT_SHIFTS
        self._directions = self._corrections = self._iterations = 0

    def could_pay(self) -> bool:
        return self._budget >= LEAST_BUDGET

    def factors(
        self,
        curvature: Floats,
        dual_regularization: Floats,
        gamma: float,
        delta: float,
        upcoming: Sequence[Request] = (),
    ) -> bool:
        # The starting point is refined much further than a step, so it says nothing of them.
        corrections = self._corrections if self._iterations > 1 else 0
        self.is_accurate = corrections <= FEW_CORRECTIONS
        expected = corrections * (1 if self.is_accurate else GROWTH * self._directions)
        if expected > self._budget or 2 * corrections > MOST_CORRECTIONS:
            return False
        self._directions, self._corrections, self._iterations = 0, 0, self._iterations + 1
        factor = partial(self._system.factor, curvature, dual_regularization, gamma, delta)
        while factor(self._shifts[0], is_single=True, upcoming=upcoming) and len(self._shifts) > 1:
            self._shifts = self._shifts[1:]
        return True

    def solve(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> float:
        self._directions += 1
        return self._system.solve(w, r, dx, dy)

    def resume(self, w: Floats, r: Floats, dx: Floats, dy: Floats) -> None:
        self._system.resume(w, r, dx, dy)

    def refines(self, scale: float, tolerance: float) -> bool:
        before = self._system.solves
        residual = self._system.refine(scale, tolerance, MOST_CORRECTIONS)[1] * (scale or 1.0)
        aim = residual_aim(scale, tolerance)
        corrections = self._system.solves - before if residual <= aim else MOST_CORRECTIONS
        self._corrections = max(self._corrections, corrections)
        return residual <= NEAR_ENOUGH * aim

    def statistics(self) -> LinearAlgebra:
        return self._system.statistics()
