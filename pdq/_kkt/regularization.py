"""Chooses γ and δ. Larger values make a solve accurate, but leave residuals γ²·dx and δ²·dy."""

import math

# After a failure they rise by the first factor, twice in all. Later they fall by the second.
RAISE = 10.0
LOWER = 3.0
RAISES_PER_FAILURE = 2
# They never rise above the paper's largest value.
CEILING = 1e-3
# While solves need refining, they also rise by this factor, as far as leaves these shares of μ.
PREVENTIVE_RAISE = 5.0
GAMMA_SHARE = 1e-5
DELTA_SHARE = 1e-2
# γ may always leave this much. When μ is tiny, only a larger γ lets the solves remove the rest of
# the primal residual.
NEGLIGIBLE_DUAL_RESIDUAL = 1e-12
# Among thousands of scenarios, some are always nearly degenerate, and lose their digits before any
# solve shows it. So in a tree γ rises unasked, and may leave this much.
NEGLIGIBLE_IN_TREE = 1e-10
# In a QP they start here, and fall with μ. Its rows often meet only dense columns, which leaves
# their pivots to δ. Where Q is diagonal, γ keeps the other columns from swamping those in Q.
START_IN_QP = 1e-5


class _Level:
    def __init__(self, least: float, start: float = 0.0) -> None:
        self.least = self.forced = least
        self.preventive = max(least, start)

    @property
    def value(self) -> float:
        return max(self.forced, self.preventive)

    def adapt(self, may_fall: bool, may_rise: bool, residual: float, step_size: float) -> None:
        """It may leave this `residual`."""
        affordable = math.sqrt(residual / step_size) if step_size > 0 else 0.0
        wanted = self.preventive * (PREVENTIVE_RAISE if may_rise else 1.0)
        self.preventive = max(min(wanted, affordable, CEILING), self.least)
        if may_fall:
            self.forced = max(self.forced / LOWER, self.least)


class Regularization:
    """`step_sizes` are the largest entries of the last dx and dy."""

    def __init__(
        self, gamma: float, delta: float, is_qp: bool, is_coupled: bool, is_tree: bool = False
    ) -> None:
        start, self._is_qp, self._is_tree = START_IN_QP if is_qp else 0.0, is_qp, is_tree
        self._gamma, self._delta = _Level(gamma, 0.0 if is_coupled else start), _Level(delta, start)
        self._publish()
        self.step_sizes = (1.0, 1.0)

    def is_cheaper_than(self, residual: float) -> bool:
        """Whether a rise would leave less than this."""
        left = min(self.gamma**2 * self.step_sizes[0], self.delta**2 * self.step_sizes[1])
        return (
            RAISE ** (2 * RAISES_PER_FAILURE) * left < residual
            and min(self.gamma, self.delta) < CEILING
        )

    def least_residuals(self) -> tuple[float, float]:
        """What even the least γ and δ would leave of the rows' and the costs' residuals."""
        dx_size, dy_size = self.step_sizes
        return self._delta.least**2 * dy_size, self._gamma.least**2 * dx_size

    def adapt(self, may_fall: bool, needed_refining: bool, mu: float) -> None:
        """Between iterations."""
        raises_gamma = needed_refining or self._is_tree
        if raises_gamma or self.gamma > self._gamma.least or self.delta > self._delta.least:
            dx_size, dy_size = self.step_sizes
            # A row's residual joins the gap times its multiplier, which in a QP can be very large.
            weight = max(dy_size, 1.0) if self._is_qp else 1.0
            negligible = NEGLIGIBLE_IN_TREE if self._is_tree else NEGLIGIBLE_DUAL_RESIDUAL
            self._gamma.adapt(may_fall, raises_gamma, max(GAMMA_SHARE * mu, negligible), dx_size)
            self._delta.adapt(may_fall, needed_refining, DELTA_SHARE * mu / weight, dy_size)
            self._publish()

    def increase(self) -> bool:
        """Raise whichever now leaves the smaller residual. False if neither can rise."""
        if min(self.gamma, self.delta) >= CEILING:
            return False
        dx_size, dy_size = self.step_sizes
        for _ in range(RAISES_PER_FAILURE):
            gamma_is_cheaper = self.gamma**2 * dx_size < self.delta**2 * dy_size
            raises_gamma = self.delta >= CEILING or (gamma_is_cheaper and self.gamma < CEILING)
            level = self._gamma if raises_gamma else self._delta
            level.forced = max(level.value, min(level.value * RAISE, CEILING))
            self._publish()
        return True

    def reset(self) -> None:
        self._gamma, self._delta = _Level(self._gamma.least), _Level(self._delta.least)
        self._publish()

    def _publish(self) -> None:
        self.gamma, self.delta = self._gamma.value, self._delta.value
