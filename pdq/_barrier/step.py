"""One iteration's direction and step lengths."""

from collections.abc import Callable

from pdq._barrier._newton import Direction, Measures, Newton, Point
from pdq._barrier.form import StandardForm
from pdq._core.arrays import Floats
from pdq._kkt.system import KktSystem

# Gondzio's correctors reach for steps of STRETCH·step + REACH, with t·z within SPREAD of σμ.
REACH = 0.3
STRETCH = 1.5
SPREAD = 5.0
# σ is this power of the share of μ that the predictor would leave.
CENTRING_POWER = 4
# Correctors may add this much to the cost of an iteration. One is followed by another when it
# lengthens the steps by this multiple of its share of that cost.
CORRECTOR_BUDGET = 0.4
MOST_CORRECTORS = 8
GAIN_PER_SHARE = 0.6
# Mehrotra's step rule: go at least this share of the way to the boundary, and no further than
# leaves the blocking product at the rest of this share of μ.
LEAST_SHARE = 0.9
MOST_SHARE = 1 - 1e-6
# Once the products fall far below what the residuals are worth, the residuals stop falling.
MOST_LEAD = 1e-3
# The predictor's second-order term counts in full when the product of its steps reaches this.
TRUSTED_STEPS = 1e-2

_Solver = Callable[[Floats, Floats, Floats, Floats], object]


class Stepper:
    def __init__(self, form: StandardForm, newton: Newton, kkt: KktSystem) -> None:
        self._newton, self._kkt = newton, kkt
        self._correctors = min(round(CORRECTOR_BUDGET / kkt.solve_share), MOST_CORRECTORS)
        self._worthwhile_gain = GAIN_PER_SHARE * kkt.solve_share
        self._last_solved: Direction | None = None
        self._direction, self._spare = Direction(form), Direction(form)
        self._bounds = max(len(form.bounds.sign), 1)
        # Q and R put x in the dual equations and y in the primal ones.
        self._coupled = bool(form.quadratic.any() or form.softness.any())

    def direction(self, measures: Measures) -> Direction:
        """While the factor is trusted, only the direction that is chosen is checked and refined."""
        if self._kkt.is_trusted:
            self._choose(measures, self._kkt.estimate)
            if self._confirm():
                return self._direction
        self._choose(measures, self._kkt.solve)
        return self._direction

    def _confirm(self) -> bool:
        newton, direction = self._newton, self._direction
        if self._last_solved is not direction:
            newton.aim_again(direction)
        if not self._kkt.confirm(newton.w, newton.r, direction.x, direction.y):
            return False
        if self._kkt.was_refined:
            newton.complete(direction)
        return True

    def _choose(self, measures: Measures, solver: _Solver) -> None:
        """Mehrotra's predictor and corrector, then Gondzio's centrality correctors."""
        self._solver = solver
        predictor = self._spare
        self._newton.aim(predictor, 0.0, predictor, 0.0)
        self._solve(predictor)
        target = self._target(measures, predictor)
        self._newton.aim(self._direction, target, predictor, self._trust(predictor))
        self._solve(self._direction)
        for _ in range(self._correctors):
            if not self._centre(target):
                break

    def lengths(
        self, point: Point, measures: Measures, direction: Direction
    ) -> tuple[float, float]:
        """The primal and dual steps, by Mehrotra's rule."""
        primal, dual = self._longest_steps(direction)
        floor = (1 - LEAST_SHARE) * self._mu_after(measures, direction, primal, dual)
        primal_step = dual_step = 1.0
        if direction.primal_rate > LEAST_SHARE:
            k = direction.primal_block
            product = point.t[k] * (point.z[k] + dual * direction.z[k])
            primal_step = min(_share(floor, product) / direction.primal_rate, 1.0)
        if direction.dual_rate > LEAST_SHARE:
            k = direction.dual_block
            product = point.z[k] * (point.t[k] + primal * direction.t[k])
            dual_step = min(_share(floor, product) / direction.dual_rate, 1.0)
        return self._equal_if_coupled(primal_step, dual_step)

    def _target(self, measures: Measures, predictor: Direction) -> float:
        """σμ: small when the predictor goes far."""
        if measures.mu == 0:
            return 0.0
        predicted = self._mu_after(measures, predictor, *self._longest_steps(predictor))
        floor = min(MOST_LEAD * measures.drift / self._bounds, measures.mu / 2)
        return max(measures.mu * min(predicted / measures.mu, 1.0) ** CENTRING_POWER, floor)

    def _trust(self, predictor: Direction) -> float:
        """The second-order term of a full step says nothing if only a tiny step can be taken."""
        primal, dual = self._longest_steps(predictor)
        return min(primal * dual / TRUSTED_STEPS, 1.0)

    def _centre(self, target: float) -> bool:
        """Try one centrality corrector. True if another is worth trying."""
        primal, dual = self._longest_steps(self._direction)
        if primal + dual > 2 / (1 + self._worthwhile_gain):
            return False
        trial = self._spare
        reach = min(STRETCH * primal + REACH, 1.0), min(STRETCH * dual + REACH, 1.0)
        self._newton.aim_to_centre(trial, self._direction, *reach, target / SPREAD, target * SPREAD)
        self._solve(trial)
        if sum(self._longest_steps(trial)) < (primal + dual + sum(reach)) / 2:
            self._blend(self._direction, trial)
        gain = sum(self._longest_steps(trial)) - primal - dual
        if gain > 0:
            self._direction, self._spare = trial, self._direction
        return gain >= self._worthwhile_gain * (primal + dual)

    def _blend(self, base: Direction, trial: Direction) -> None:
        """Part of a corrector may go further than all of it (Colombo and Gondzio)."""
        best, longest = 1.0, max(sum(self._longest_steps(base)), sum(self._longest_steps(trial)))
        for weight, primal, dual in self._newton.steps_between(base, trial):
            if (length := sum(self._equal_if_coupled(primal, dual))) > longest:
                best, longest = weight, length
        if best < 1:
            self._newton.blend(base, trial, best)
            self._last_solved = None

    def _solve(self, direction: Direction) -> None:
        self._solver(self._newton.w, self._newton.r, direction.x, direction.y)
        self._last_solved = direction
        self._newton.complete(direction)

    def _longest_steps(self, direction: Direction) -> tuple[float, float]:
        return self._equal_if_coupled(direction.primal_step, direction.dual_step)

    def _equal_if_coupled(self, primal: float, dual: float) -> tuple[float, float]:
        return (min(primal, dual),) * 2 if self._coupled else (primal, dual)

    def _mu_after(self, measures: Measures, along: Direction, primal: float, dual: float) -> float:
        change = primal * along.z_dt + dual * along.t_dz + primal * dual * along.dt_dz
        return max(measures.products + change, 0.0) / self._bounds


def _share(floor: float, product: float) -> float:
    """The share of the way to the boundary that leaves `product` at `floor`."""
    if not product > floor:
        return LEAST_SHARE
    return float(min(max(1 - floor / product, LEAST_SHARE), MOST_SHARE))
