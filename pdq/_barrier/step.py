"""One iteration's direction and step lengths."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pdq._barrier._newton import Direction, Measures, Newton
from pdq._barrier.form import StandardForm
from pdq._core.arrays import Floats
from pdq._kkt.reduced import Request
from pdq._kkt.system import KktSystem

# Gondzio's correctors try for a step of STEP_FACTOR·step + STEP_INCREASE, with each t·z within a
# factor of CENTRALITY_RANGE of σμ.
STEP_FACTOR = 1.5
STEP_INCREASE = 0.3
CENTRALITY_RANGE = 5.0
# Correctors may add `corrector_budget` to the cost of an iteration. One is followed by another when
# it lengthens the steps by this multiple of its share of that cost.
GAIN_PER_SHARE = 0.6
MOST_CORRECTORS = 8
# Mehrotra's step rule: go at least this share of the way to the boundary, and no further than
# leaves the blocking product at the rest of this share of μ.
LEAST_SHARE = 0.9
LEAST_SHARE_IN_QP = 0.98
MOST_SHARE = 1 - 1e-6
# Complementarity is kept above this share of the infeasibility gap. Far below that, the residuals
# would stop falling.
LEAST_COMPLEMENTARITY = 1e-3
# The predictor's second-order term counts in full when the product of its steps reaches this.
FULL_WEIGHT_STEPS = 1e-2
# In a QP, unequal primal and dual steps leave a dual residual. Below this length they are worth it.
SHORT_STEP = 0.7

_Solver = Callable[[Floats, Floats, Floats, Floats], object]


class Centring(NamedTuple):
    """σ is this `power` of the share of μ that the predictor would leave."""

    power: int
    corrector_budget: float


CAREFUL = Centring(power=4, corrector_budget=0.4)
# For a run that oversteps, and so depends less on a few bounds.
BOLD = Centring(power=7, corrector_budget=0.25)


class Stepper:
    def __init__(
        self, form: StandardForm, newton: Newton, kkt: KktSystem, centring: Centring
    ) -> None:
        self._newton, self._kkt, self._centring = newton, kkt, centring
        self._last_solved: Direction | None = None
        self._direction, self._spare = Direction(form), Direction(form)
        self._total_weight = form.total_weight
        # Q and R put x in the dual equations and y in the primal ones, so the steps must be equal.
        self._equal_from = math.inf if form.is_linear else SHORT_STEP if form.is_qp else 0.0
        self._least_share = LEAST_SHARE_IN_QP if form.is_qp else LEAST_SHARE

    def begin(self) -> Request:
        """Set up the predictor, which is the one solve that no other must precede."""
        predictor = self._spare
        self._newton.set_rhs(predictor, 0.0, predictor, 0.0)
        return Request(self._newton.w, self._newton.r, predictor.x, predictor.y)

    def direction(self, measures: Measures) -> Direction:
        """After `begin`. With an accurate factor, only the chosen one is checked and refined."""
        if self._kkt.is_accurate:
            self._choose(measures, self._kkt.solve_unrefined)
            if self._refine_chosen():
                return self._direction
            self.begin()
        self._choose(measures, self._kkt.solve)
        return self._direction

    def _refine_chosen(self) -> bool:
        newton, direction = self._newton, self._direction
        if self._last_solved is not direction:
            newton.restore_rhs(direction)
        if not self._kkt.refine(newton.w, newton.r, direction.x, direction.y):
            return False
        if self._kkt.was_refined:
            newton.complete(direction)
        return True

    def _choose(self, measures: Measures, solver: _Solver) -> None:
        """Mehrotra's predictor and corrector, then Gondzio's centrality correctors."""
        self._solver = solver
        predictor = self._spare
        self._solve(predictor)
        target = self._target(measures, predictor)
        self._newton.set_rhs(
            self._direction, target, predictor, self._second_order_weight(predictor)
        )
        self._solve(self._direction)
        share = self._kkt.solve_share
        for _ in range(min(round(self._centring.corrector_budget / share), MOST_CORRECTORS)):
            if not self._correct_centrality(target, GAIN_PER_SHARE * share):
                break

    def lengths(self, measures: Measures, direction: Direction) -> tuple[float, float]:
        """The primal and dual steps, by Mehrotra's rule."""
        longest = self._longest_steps(direction)
        floor = (1 - self._least_share) * self._mu_after(measures, direction, *longest)
        primal_product, dual_product = self._newton.blocking_products(direction, *longest)
        return self._equalized(
            _length(direction.primal_rate, floor, primal_product, self._least_share),
            _length(direction.dual_rate, floor, dual_product, self._least_share),
        )

    def _target(self, measures: Measures, predictor: Direction) -> float:
        """σμ: small when the predictor goes far."""
        if measures.mu == 0:
            return 0.0
        predicted = self._mu_after(measures, predictor, *self._longest_steps(predictor))
        floor = min(
            LEAST_COMPLEMENTARITY * measures.infeasibility_gap / self._total_weight, measures.mu
        )
        return max(measures.mu * min(predicted / measures.mu, 1.0) ** self._centring.power, floor)

    def _second_order_weight(self, predictor: Direction) -> float:
        """The second-order term of a full step says nothing if only a tiny step can be taken."""
        primal, dual = self._longest_steps(predictor)
        return min(primal * dual / FULL_WEIGHT_STEPS, 1.0)

    def _correct_centrality(self, target: float, worthwhile_gain: float) -> bool:
        """Try one centrality corrector. True if another is worth trying."""
        primal, dual = self._longest_steps(self._direction)
        if primal + dual > 2 / (1 + worthwhile_gain):
            return False
        trial = self._spare
        trial_steps = (
            min(STEP_FACTOR * primal + STEP_INCREASE, 1.0),
            min(STEP_FACTOR * dual + STEP_INCREASE, 1.0),
        )
        self._newton.set_centrality_rhs(
            trial,
            self._direction,
            *trial_steps,
            target / CENTRALITY_RANGE,
            target * CENTRALITY_RANGE,
        )
        self._solve(trial)
        reached = sum(self._longest_steps(trial))
        if reached < (primal + dual + sum(trial_steps)) / 2:
            self._blend(self._direction, trial, max(reached, primal + dual))
            reached = sum(self._longest_steps(trial))
        gain = reached - primal - dual
        if gain > 0:
            self._direction, self._spare = trial, self._direction
        return gain >= worthwhile_gain * (primal + dual)

    def _blend(self, base: Direction, trial: Direction, longest: float) -> None:
        """Part of a corrector may go further than all of it (Colombo and Gondzio)."""
        best = 1.0
        for weight, primal, dual in self._newton.steps_between(base, trial):
            if (length := sum(self._equalized(primal, dual))) > longest:
                best, longest = weight, length
        if best < 1:
            self._newton.blend(base, trial, best)
            self._last_solved = None

    def _solve(self, direction: Direction) -> None:
        self._solver(self._newton.w, self._newton.r, direction.x, direction.y)
        self._last_solved = direction
        self._newton.complete(direction)

    def _longest_steps(self, direction: Direction) -> tuple[float, float]:
        return self._equalized(direction.primal_step, direction.dual_step)

    def _equalized(self, primal: float, dual: float) -> tuple[float, float]:
        shorter = primal if primal < dual else dual
        return (shorter, shorter) if shorter >= self._equal_from else (primal, dual)

    def _mu_after(self, measures: Measures, along: Direction, primal: float, dual: float) -> float:
        change = primal * along.z_dt + dual * along.t_dz + primal * dual * along.dt_dz
        return max(measures.complementarity + change, 0.0) / self._total_weight


def _length(rate: float, floor: float, product: float, least_share: float) -> float:
    """The step that leaves the blocking `product` at `floor`."""
    if not rate > least_share:
        return 1.0
    share = (
        min(max(1 - floor / product, least_share), MOST_SHARE) if product > floor else least_share
    )
    return min(share / rate, 1.0)
