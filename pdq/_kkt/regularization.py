"""Chooses γ and δ. Larger values make a solve accurate, but leave residuals γ²·dx and δ²·dy.

So they follow what a step can bear, which depends on the sizes of x and y and on the gap. Where a
model is thin, y grows by many powers of ten. δ must then be far below its usual value, and γ far
above.
"""

import math
from typing import NamedTuple

import numpy as np

from pdq._core import Floats
from pdq._kkt._stakes import Stakes

# After a failure one of them rises by the first factor. Each iteration it falls by the second.
RAISE = 10.0
LOWER = 3.0
# Such a rise never takes them above the paper's largest value.
CEILING = 1e-3
# A step may leave this share of the bearable residual.
SHARE = 0.1
# Rounding in the factor acts as a δ² of up to this over γ².
NOISE = 1e-16
# It is taken to do so once a solve has needed this many corrections.
MANY_CORRECTIONS = 2


class Schedule(NamedTuple):
    """The usual values. Zero stays zero, and one that is firm is never lowered.

    The proximal terms vanish from the answer but slow the way to it, so they are very small.
    """

    gamma: float = 1e-7
    delta: float = 1e-6
    is_gamma_firm: bool = False
    is_delta_firm: bool = False


class Regularization:
    """`step_sizes` are the largest entries of the last dx and dy."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self.step_sizes = schedule, (1.0, 1.0)
        self.makes_up_for_rounding = True
        self.reset()

    def reset(self) -> None:
        self.gamma, self.delta = self._least = self._schedule[:2]
        self._after_failure = [0.0, 0.0]
        # While solves need refining: the share of `NOISE` that is assumed, and a larger δ.
        self._noise_share = self._eager_delta = 0.0

    def least_residuals(self) -> tuple[float, float]:
        """What even the least γ and δ would leave of the rows' and the costs' residuals."""
        (gamma, delta), (dx_size, dy_size) = self._least, self.step_sizes
        return delta**2 * dy_size, gamma**2 * dx_size

    @property
    def damps_for_rounding(self) -> bool:
        return self._noise_share > 0 and self.gamma > self._least[0]

    def adapt(self, corrections: int, stakes: Stakes | None, last_dx: Floats | None) -> None:
        """Between iterations. `corrections` are the most that a solve of the last one took."""
        gamma, delta, is_gamma_firm, is_delta_firm = self._schedule
        if stakes and not is_gamma_firm:
            gamma = stakes.columns.lowered(gamma, SHARE)
        if stakes and not is_delta_firm:
            delta = stakes.rows.lowered(delta, SHARE)
        self.gamma, self.delta = self._least = gamma, delta
        if any(self._after_failure):
            self._after_failure = [value / LOWER for value in self._after_failure]
            self.gamma, self.delta = map(max, self._least, self._after_failure)
        is_rounded = corrections or self._eager_delta or self._noise_share
        if is_rounded and self.makes_up_for_rounding and stakes and last_dx is not None:
            self._make_up_for_rounding(corrections, stakes, last_dx)

    def increase(self) -> bool:
        """Raise whichever now leaves the smaller residual. False if neither can rise."""
        values = [self.gamma, self.delta]
        if able := [k for k in (1, 0) if 0 < values[k] < CEILING]:
            k = min(able, key=lambda k: values[k] ** 2 * self.step_sizes[k])
            values[k] = self._after_failure[k] = min(values[k] * RAISE, CEILING)
            self.gamma, self.delta = values
        return bool(able)

    def _make_up_for_rounding(self, corrections: int, stakes: Stakes, last_dx: Floats) -> None:
        """δ calms the directions that rounding hides, if they are idle. γ brings them to light."""
        rows, (dx_size, dy_size) = stakes.rows, self.step_sizes
        if corrections:
            self._eager_delta = RAISE * max(self._eager_delta, self._least[1])
        if corrections >= MANY_CORRECTIONS:
            self._noise_share = min(max(RAISE**2 * self._noise_share, RAISE**-2), 1.0)
        elif not corrections:
            self._noise_share /= LOWER
        affordable = math.sqrt(SHARE * rows.bearable / dy_size) if dy_size else 0.0
        self._eager_delta = min(self._eager_delta, affordable, CEILING)
        self.delta = max(self.delta, self._eager_delta)
        # The columns far from their bounds drown the others. Near the end they hardly move, so a γ
        # that damps them can be above 1 and leave little. A certificate can bear none of that.
        wanted = self._noise_share * NOISE * rows.norm / rows.bearable
        if wanted > self.gamma**2 > 0 and dx_size and not stakes.is_diverging:
            left = float(np.abs(stakes.columns.values) @ np.abs(last_dx))
            for_gap = SHARE * rows.harm / left if left else 0.0
            square = min(wanted, for_gap, stakes.columns.needed / dx_size)
            self.gamma = max(self.gamma, math.sqrt(square))
