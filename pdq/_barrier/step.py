"""One iteration: its factor, its direction and its step lengths."""

from collections.abc import Callable

from pdq._barrier._lengths import Lengths
from pdq._barrier._newton import Direction, Measures, Newton, Point
from pdq._barrier.form import StandardForm
from pdq._barrier.homogeneous import TauKappa
from pdq._barrier.overstep import LATE_GAP, Overstepper, Step
from pdq._barrier.parameters import LP, Parameters
from pdq._barrier.stopping import Iterate, Needs
from pdq._kkt._stakes import Stake, Stakes
from pdq._kkt.seam import Request
from pdq._kkt.solver import KktSolver

# As in an inexact Newton method, a KKT solve may leave this share of μ or of the primal residual.
FORCING_TERM = 1e-1
# Gondzio's correctors try for a step of STEP_FACTOR·step + STEP_INCREASE, with each t·z within a
# factor of CENTRALITY_RANGE of σμ.
STEP_FACTOR = 1.5
STEP_INCREASE = 0.3
CENTRALITY_RANGE = 5.0
# One is followed by another when it lengthens the steps by this multiple of its share of the cost.
GAIN_PER_SHARE = 0.6
# The second-order term of a full step says little if the predictor goes less far than this.
SHORT_PREDICTOR = 0.1


class Stepper:
    def __init__(
        self, form: StandardForm, chosen: Parameters, newton: Newton, kkt: KktSolver, start: Point
    ) -> None:
        self._form, self._chosen, self._newton, self._kkt = form, chosen, newton, kkt
        self._direction, self._spare = Direction(form), Direction(form)
        self._requests = {
            each: Request(newton.w, newton.r, each.x, each.y)
            for each in (self._direction, self._spare)
        }
        self._last_solved: Direction | None = None
        self._overstepper = Overstepper(newton) if chosen.oversteps else None
        self._tau_kappa = TauKappa(form, newton, start) if chosen.is_homogeneous else None
        self._total_weight = len(start.t) + 1.0 if self._tau_kappa else form.total_weight
        self._lengths = Lengths(newton, chosen, self._total_weight)

    def stop_overstepping(self) -> None:
        """Oversteps add to the residuals, so they end once those have proved hard to remove."""
        self._overstepper, self._chosen = None, LP

    def step_from(self, iterate: Iterate, needs: Needs) -> tuple[Point, Step]:
        """It is the one that `newton` has just measured. If a solve fails, nothing has moved."""
        measures, tau_kappa = iterate.measures, self._tau_kappa
        kappa = tau_kappa.kappa if tau_kappa else 0.0
        self._lengths.complementarity = measures.complementarity + kappa
        known = [tau_kappa.begin(iterate.point)] if tau_kappa else []
        self._factor(iterate, needs, [*known, self._predictor_request()])
        if tau_kappa:
            self._kkt.solve(known[0])
            self._newton.complete(tau_kappa.per_tau)
        direction = self._find_direction(measures)
        step = Step(*self._lengths.by_mehrotra(direction))
        if self._overstepper and iterate.gap < LATE_GAP and measures.is_crossed:
            self.stop_overstepping()
        # Only accurate solves can remove the residuals that an overstep adds.
        if self._overstepper and not self._kkt.is_strained:
            step = self._overstepper.extended(measures, direction, step)
        moved = self._newton.moved_by(direction, step)
        if tau_kappa:
            tau_kappa.follow(moved, step.primal)
        return moved, step

    def _factor(self, iterate: Iterate, needs: Needs, upcoming: list[Request]) -> None:
        form, measures = self._form, iterate.measures
        tolerance = FORCING_TERM * max(measures.primal_error, measures.mu) * form.row_size
        stakes, curvature = _stakes_at(iterate, needs), self._newton.curvature
        tolerance = min(tolerance, stakes.rows.bearable)
        self._kkt.factor(curvature, form.dual_regularization, tolerance, upcoming, stakes)

    def _predictor_request(self) -> Request:
        self._newton.set_rhs(self._spare, 0.0, self._spare, 0.0)
        return self._requests[self._spare]

    def _find_direction(self, measures: Measures) -> Direction:
        """With an accurate factor, only the chosen one is refined. dτ needs all of them exact."""
        if self._kkt.is_accurate and not self._tau_kappa:
            self._choose(measures, self._kkt.solve_unrefined)
            if self._refine_chosen():
                return self._direction
            self._predictor_request()
        self._choose(measures, self._kkt.solve)
        return self._direction

    def _refine_chosen(self) -> bool:
        newton, direction = self._newton, self._direction
        if self._last_solved is not direction:
            newton.restore_rhs(direction)
        if (solved := self._kkt.refined(self._requests[direction])) and solved.is_corrected:
            newton.complete(direction)
        return solved is not None

    def _choose(self, measures: Measures, solver: Callable[[Request], None]) -> None:
        """Mehrotra's predictor and corrector, then Gondzio's centrality correctors."""
        self._solver, predictor = solver, self._spare
        self._solve(predictor)
        primal, dual = self._lengths.longest(predictor)
        mu = self._lengths.complementarity / self._total_weight
        target = self._target(measures, mu, self._lengths.mu_after(predictor, primal, dual))
        weight = min(primal * dual / SHORT_PREDICTOR**2, 1.0)
        if self._tau_kappa:
            self._tau_kappa.aim_at(target, target / mu if mu else 0.0, weight)
        self._newton.set_rhs(self._direction, target, predictor, weight)
        self._solve(self._direction)
        share = self._kkt.solve_share
        for _ in range(round(self._chosen.corrector_budget / share)):
            if not self._correct_centrality(target, GAIN_PER_SHARE * share):
                break

    def _target(self, measures: Measures, mu: float, predicted: float) -> float:
        """σμ: small when the predictor goes far."""
        if mu == 0:
            return 0.0
        floor = self._chosen.least_complementarity * measures.infeasibility_gap / self._total_weight
        return max(mu * min(predicted / mu, 1.0) ** self._chosen.centring_power, min(floor, mu))

    def _correct_centrality(self, target: float, worthwhile_gain: float) -> bool:
        """Try one centrality corrector. True if another is worth trying."""
        primal, dual = self._lengths.longest(self._direction)
        if primal + dual > 2 / (1 + worthwhile_gain):
            return False
        trial, low, high = self._spare, target / CENTRALITY_RANGE, target * CENTRALITY_RANGE
        trial_primal = min(STEP_FACTOR * primal + STEP_INCREASE, 1.0)
        trial_dual = min(STEP_FACTOR * dual + STEP_INCREASE, 1.0)
        self._newton.set_centrality_rhs(trial, self._direction, trial_primal, trial_dual, low, high)
        self._solve(trial)
        reached = sum(self._lengths.longest(trial))
        if reached < (primal + dual + (trial_primal + trial_dual)) / 2:
            self._blend(self._direction, trial, max(reached, primal + dual))
            reached = sum(self._lengths.longest(trial))
        gain = reached - primal - dual
        if gain > 0:
            self._direction, self._spare = trial, self._direction
        return gain >= worthwhile_gain * (primal + dual)

    def _blend(self, base: Direction, trial: Direction, longest: float) -> None:
        """Part of a corrector may go further than all of it (Colombo and Gondzio)."""
        if (best := self._lengths.best_blend(base, trial, longest)) < 1:
            self._newton.blend(base, trial, best)
            self._last_solved = None

    def _solve(self, direction: Direction) -> None:
        self._solver(self._requests[direction])
        self._last_solved = direction
        self._newton.complete(direction)
        if self._tau_kappa:
            self._tau_kappa.complete(direction)


def _stakes_at(iterate: Iterate, needs: Needs) -> Stakes:
    _, point, measures, steps, _ = iterate
    gap = max(measures.complementarity, needs.gap * measures.objective_size)
    rows = Stake(point.y, measures.y_norm, measures.row_error, needs.primal_error, gap)
    rows.learn_from_present(measures.row_norm, measures.row_gap, needs.passing_error)
    columns = Stake(point.x, measures.x_norm, measures.dual_error, needs.dual_error, gap)
    return Stakes(rows, columns, measures.gap_bound, min(steps), measures.is_diverging)
