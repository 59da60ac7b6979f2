"""Chooses γ and δ. Larger values make a solve accurate, but leave residuals γ²·dx and δ²·dy."""

import math
from typing import NamedTuple

# After a failure they rise by the first factor, twice in all. Later they fall by the second.
RAISE = 10.0
LOWER = 3.0
RAISES_PER_FAILURE = 2
# They never rise above the paper's largest value.
CEILING = 1e-3
# While solves need refining, they also rise by this factor, as far as can be afforded.
PREVENTIVE_RAISE = 5.0
# δ may leave this share of μ.
DELTA_SHARE = 1e-2


class Schedule(NamedTuple):
    """The values here are an LP's. A least value of zero stays zero."""

    # The proximal terms vanish from the answer but slow the way to it, so they start very small.
    least_gamma: float = 1e-7
    least_delta: float = 1e-6
    first_gamma: float = 0.0
    first_delta: float = 0.0
    # γ may leave this share of μ, and always the second amount. When μ is tiny, only a larger γ
    # lets the solves remove the rest of the primal residual.
    gamma_share: float = 1e-5
    negligible_dual_residual: float = 1e-12
    raises_gamma_unasked: bool = False
    # Whether a row's residual counts times its multiplier, as it does in the gap.
    weighs_rows: bool = False


class _Level:
    def __init__(self, least: float, start: float = 0.0) -> None:
        self.least = self.forced = least
        self.preventive = max(least, start)

    @property
    def value(self) -> float:
        return max(self.forced, self.preventive)

    @property
    def can_rise(self) -> bool:
        return 0 < self.value < CEILING

    def adapt(self, may_fall: bool, may_rise: bool, residual: float, step_size: float) -> None:
        """It may leave this `residual`."""
        affordable = math.sqrt(residual / step_size) if step_size > 0 else 0.0
        wanted = self.preventive * (PREVENTIVE_RAISE if may_rise else 1.0)
        self.preventive = max(min(wanted, affordable, CEILING), self.least)
        if may_fall:
            self.forced = max(self.forced / LOWER, self.least)


class Regularization:
    """`step_sizes` are the largest entries of the last dx and dy."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self.step_sizes = schedule, (1.0, 1.0)
        self._gamma = _Level(schedule.least_gamma, schedule.first_gamma)
        self._delta = _Level(schedule.least_delta, schedule.first_delta)
        self._publish()

    def is_cheaper_than(self, residual: float) -> bool:
        """Whether a rise would leave less than this."""
        levels = zip((self.gamma, self.delta), self.step_sizes, strict=True)
        left = min(value**2 * size for value, size in levels if value)
        return RAISE ** (2 * RAISES_PER_FAILURE) * left < residual and self._can_rise()

    def least_residuals(self) -> tuple[float, float]:
        """What even the least γ and δ would leave of the rows' and the costs' residuals."""
        dx_size, dy_size = self.step_sizes
        return self._delta.least**2 * dy_size, self._gamma.least**2 * dx_size

    def adapt(self, may_fall: bool, needed_refining: bool, mu: float) -> None:
        """Between iterations."""
        schedule = self._schedule
        raises_gamma = needed_refining or schedule.raises_gamma_unasked
        if raises_gamma or self.gamma > self._gamma.least or self.delta > self._delta.least:
            dx_size, dy_size = self.step_sizes
            weight = max(dy_size, 1.0) if schedule.weighs_rows else 1.0
            dual_residual = max(schedule.gamma_share * mu, schedule.negligible_dual_residual)
            self._gamma.adapt(may_fall, raises_gamma, dual_residual, dx_size)
            self._delta.adapt(may_fall, needed_refining, DELTA_SHARE * mu / weight, dy_size)
            self._publish()

    def increase(self) -> bool:
        """Raise whichever now leaves the smaller residual. False if neither can rise."""
        if not self._can_rise():
            return False
        dx_size, dy_size = self.step_sizes
        for _ in range(RAISES_PER_FAILURE):
            gamma_is_cheaper = self.gamma**2 * dx_size < self.delta**2 * dy_size
            raises_gamma = not self._delta.can_rise or (gamma_is_cheaper and self._gamma.can_rise)
            level = self._gamma if raises_gamma else self._delta
            level.forced = max(level.value, min(level.value * RAISE, CEILING))
            self._publish()
        return True

    def reset(self) -> None:
        self._gamma, self._delta = _Level(self._gamma.least), _Level(self._delta.least)
        self._publish()

    def _can_rise(self) -> bool:
        return self._gamma.can_rise or self._delta.can_rise

    def _publish(self) -> None:
        self.gamma, self.delta = self._gamma.value, self._delta.value
