"""Steps past the few bounds that block a direction.

Among thousands of bounds, a handful usually cut the step to a fraction of what the others allow.
But t need not be x's true distance from its bound, nor z the true reduced cost: the difference is
a residual, which the next step removes. So the step goes on, and the blocking t and z stay behind.
"""

import math
from typing import NamedTuple

from pdq._barrier._newton import TRIALS, Direction, Measures, Newton

# In such a step, no t or z falls below this share of itself.
FLOOR = 0.3
# Holding them there may add this share of what the step takes off Σ t·z.
BUDGET = 0.05
# The step is at least this many times the ordinary one, and at most the second number of times the
# way to the boundary.
LEAST_GAIN = 1.2
MOST_OVERSHOOT = 10.0
# The last steps must remove the residuals. So from the first relative gap on, a step must gain
# more, and from the second on, all are ordinary.
LATE_GAP = 1e-3
LATE_GAIN = 2.0
LAST_GAP = 1e-6


class Step(NamedTuple):
    """Its lengths, and the share of itself that each t, and each z, keeps at least."""

    primal: float
    dual: float
    primal_floor: float = 0.0
    dual_floor: float = 0.0

    @property
    def oversteps(self) -> bool:
        return self.primal_floor > 0 or self.dual_floor > 0


class Overstepper:
    def __init__(self, newton: Newton) -> None:
        self._newton = newton
        self._least_gap_bound = self._least_gap = math.inf

    def extended(self, measures: Measures, direction: Direction, ordinary: Step) -> Step:
        # Without progress, the residuals are too large already, or there is no optimum to approach.
        if not measures.gap_bound < self._least_gap_bound:
            return ordinary
        self._least_gap_bound = measures.gap_bound
        self._least_gap = min(self._least_gap, measures.relative_gap)
        if self._least_gap < LAST_GAP:
            return ordinary
        budget = BUDGET * measures.complementarity
        primal = self._length(direction, False, ordinary.primal, direction.primal_step, budget)
        dual = self._length(direction, True, ordinary.dual, direction.dual_step, budget)
        floors = (FLOOR if length else 0.0 for length in (primal, dual))
        return Step(primal or ordinary.primal, dual or ordinary.dual, *floors)

    def _length(
        self,
        direction: Direction,
        is_dual: bool,
        ordinary: float,
        to_boundary: float,
        budget: float,
    ) -> float:
        """Zero if the ordinary step is nearly as long."""
        gain = LATE_GAIN if self._least_gap < LATE_GAP else LEAST_GAIN
        shortest, longest = gain * ordinary, min(MOST_OVERSHOOT * to_boundary, 1.0)
        if not shortest < longest:
            return 0.0
        steps = [shortest + (longest - shortest) * k / (TRIALS - 1) for k in range(TRIALS)]
        return _longest(steps, self._newton.shortfalls(direction, is_dual, steps, FLOOR), budget)


def _longest(steps: list[float], shortfalls: list[float], budget: float) -> float:
    """The longest step within the budget, or 0. Shortfalls are convex, so a chord is safe."""
    last_step = last_excess = 0.0
    for step, shortfall in zip(steps, shortfalls, strict=True):
        excess = shortfall - budget * step
        if not excess <= 0:
            share = last_excess / (last_excess - excess) if last_step and excess < math.inf else 0.0
            return last_step + share * (step - last_step)
        last_step, last_excess = step, excess
    return last_step
