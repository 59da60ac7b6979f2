"""What a barrier run is for. A goal has its candidates and certificates checked, and keeps them."""

import math
from collections.abc import Callable, Iterator

from pdq._barrier import Iterate, Point, Run, ScaledProblem, Stop
from pdq._barrier.rays import FarkasFinder, PrimalRayFinder
from pdq._barrier.stopping import Needs, StoppingTest
from pdq._check import Audit, Checker, Proof
from pdq._check.rule import RESIDUAL_FACTOR
from pdq._core import GAP_ROUNDING, largest
from pdq._driver.outcome import Incumbent
from pdq._kkt.escalation import Escalation

# In small units almost any point passes the check. So the scaled residuals must be within this
# many tolerances too.
SCALED_RESIDUALS = 100.0
# Where x or y has grown past this, they are relative to that growth.
USUAL_SIZE = 1e3
# After a candidate has failed by its residuals, the run aims at this share of what would pass.
MARGIN = 0.1
# A run has done what it can when this many candidates have failed to halve the error or the doubt
# of the best point.
MOST_CONVERGED = 4
# One that is not yet within the tolerance counts as this share. Slow progress still beats pivots.
UNFINISHED_SHARE = 0.4
# A run that comes this near on the scaled model has found the optimum, if not all its digits.
NEARLY_OPTIMAL = 1e-6
# A run ends after this many certificates that hold on the scaled model and do not decide.
MOST_WEAK_PROOFS = 2
# Elastic rows may mend a point that misses by this many allowances.
NEARLY_FEASIBLE = 1e3

Check = Callable[[Point], Audit]


class Certificates:
    """`checker` takes the vectors of a scaled problem to the user's, whose dual that may be.

    `has_met_ray` is about the scaled problem, which may lack bounds that stop the ray.
    """

    def __init__(self, scaled: ScaledProblem, systems: Escalation, checker: Checker) -> None:
        self._scaled, self._checker, self.has_met_ray = scaled, checker, False
        self._farkas_finder = FarkasFinder(scaled.form, systems)
        self._ray_finder = PrimalRayFinder(scaled.form, systems)

    def near(self, point: Point, previous: Point, seeks_ray: bool) -> Iterator[Proof]:
        scaled = self._scaled
        if (y := self._farkas_finder.find_near(point, previous)) is not None:
            yield self._checker.infeasibility(scaled.row_duals(y))
        if seeks_ray and (ray := self._ray_finder.find_near(point, previous)) is not None:
            self.has_met_ray = True
            yield self._checker.improvement(scaled.ray(ray))


class Goal(StoppingTest):
    """By default, the first candidate reaches it."""

    name = "optimum"
    # What the log says if a run that ends at a candidate has not settled the matter.
    unsettled = Stop.CANDIDATE.value
    # That more iterations would not help, and that the rows have seemed to conflict slightly.
    has_converged = has_met_conflict = False
    # That it is about to end with a point that fails the check. A QP's y has no projection.
    needs_better_point = False

    def take_units(self, scaled: ScaledProblem) -> None:
        """Before its run."""
        if len(scaled.row_scales):
            passing = RESIDUAL_FACTOR * self.tolerance * float(scaled.row_scales.min())
            self.needs = self.needs._replace(passing_error=passing)

    def is_reached(self, candidate: Iterate) -> bool:
        return True

    def ends_by_divergence(self, iterate: Iterate, previous: Point) -> bool:
        return False

    def is_nearly_feasible(self, iterate: Iterate) -> bool:
        """Whether the run should end here, for one with elastic rows."""
        return False

    def conclude(self) -> None:
        """However the run has ended."""


class CheckedGoal(Goal):
    """What it finds goes to the `incumbent`. The run may be on the dual of the user's problem."""

    def __init__(
        self,
        check: Check,
        incumbent: Incumbent,
        tolerance: float,
        proofs: Certificates | None,
        is_dual: bool = False,
    ) -> None:
        super().__init__(tolerance)
        self._is_dual = is_dual
        self._check, self._incumbent, self._proofs, self._weak_proofs = check, incumbent, proofs, 0

    def ends_by_divergence(self, iterate: Iterate, previous: Point) -> bool:
        """If that has given a certificate."""
        if self._proofs is None:
            return False
        for proof in self._proofs.near(iterate.point, previous, seeks_ray=self.name == "optimum"):
            if self._incumbent.add_proof(proof):
                return True
            self._weak_proofs += 1
            self._incumbent.is_close_call |= proof.holds()
        return self._weak_proofs >= MOST_WEAK_PROOFS


class FeasiblePoint(CheckedGoal):
    """Without costs there is no ray, so the run ends at such a point or in a certificate."""

    name = "feasibility"
    unsettled = "the model is feasible, and the ray does not hold in it"

    def is_candidate(self, iterate: Iterate) -> bool:
        return iterate.measures.primal_error <= NEARLY_OPTIMAL

    def is_reached(self, candidate: Iterate) -> bool:
        self._incumbent.add_point(self._check(candidate.point))
        return self._incumbent.feasible is not None


class Optimum(CheckedGoal):
    """It never loses the `best` point, which it keeps with its check."""

    best: tuple[Point, Audit] | None = None
    _most_converged: float = MOST_CONVERGED
    _converged: float = 0
    _least_merit, _has_come_near = math.inf, False
    _least_merit_point: Point | None = None

    def is_candidate(self, iterate: Iterate) -> bool:
        measures, point = iterate.measures, iterate.point
        residual = max(measures.primal_error, measures.dual_error)
        if iterate.gap <= self.tolerance < residual / SCALED_RESIDUALS:
            x, y = (max(largest(each) / USUAL_SIZE, 1.0) for each in (point.x, point.y))
            residual = max(measures.primal_error / x, measures.dual_error / y)
        # The residuals' part of the gap is left out: large multipliers can hold it open for ever.
        is_complementary = measures.complementarity <= NEARLY_OPTIMAL * measures.objective_size
        self._has_come_near |= is_complementary and residual <= NEARLY_OPTIMAL
        merit = max(iterate.gap, residual / SCALED_RESIDUALS)
        if merit < self._least_merit:
            self._least_merit_point, self._least_merit = point, merit
        return merit <= self.tolerance

    def is_reached(self, candidate: Iterate) -> bool:
        best, audit = self.best and self.best[1], self._audit(candidate.point)
        if best is not None:
            is_surer = audit.is_within_tolerance and audit.doubt < best.doubt / 2
            has_gained = audit.error < best.error / 2 or is_surer
            if audit.passes or not has_gained:
                self._converged += 1.0 if audit.is_within_tolerance else UNFINISHED_SHARE
        # An objective that is lost in the rounding of Qx has no more digits in double precision.
        if audit.passes and abs(audit.objective) < GAP_ROUNDING * audit.quadratic_terms:
            self._converged = MOST_CONVERGED
        self.has_converged = self._converged >= self._most_converged
        is_last_chance = self._converged >= MOST_CONVERGED - 1
        is_failing = is_last_chance and best is not None and not (best.passes or audit.passes)
        self.needs_better_point = is_failing and audit.quadratic_terms > 0
        self.needs = self._needs_after(candidate, audit)
        return audit.is_conclusive

    def _needs_after(self, candidate: Iterate, audit: Audit) -> Needs:
        """The user's residuals are taken to be in proportion to the scaled ones."""
        allowed, measures = RESIDUAL_FACTOR * self.tolerance, candidate.measures
        primal, dual = (audit.primal_residual, audit.dual_residual)[:: -1 if self._is_dual else 1]
        needs = self.needs
        if primal > allowed:
            needs = needs._replace(primal_error=MARGIN * measures.primal_error * allowed / primal)
        if dual > allowed:
            needs = needs._replace(dual_error=MARGIN * measures.dual_error * allowed / dual)
        return needs

    def conclude(self) -> None:
        is_settled = self.best is not None and self.best[1].is_conclusive
        if not is_settled and self._least_merit_point is not None:
            self._audit(self._least_merit_point)
        if self.best is not None:
            self._incumbent.add_point(self.best[1])
        self._incumbent.is_close_call |= self._has_come_near

    def _audit(self, point: Point) -> Audit:
        self._incumbent.add_candidate(audit := self._check(point))
        if point is self._least_merit_point:
            self._least_merit_point = None
        if self.best is None or audit.rank < self.best[1].rank:
            self.best = point, audit
        return audit


class FirstOptimum(Optimum):
    """Of the first run, which may be left once for an `ElasticOptimum`."""

    def is_nearly_feasible(self, iterate: Iterate) -> bool:
        if self.has_met_conflict or iterate.gap <= self.tolerance:
            return False
        allowed = NEARLY_FEASIBLE * RESIDUAL_FACTOR * self.tolerance
        self.has_met_conflict = self._check(iterate.point).primal_residual <= allowed
        return self.has_met_conflict


class ElasticOptimum(Optimum):
    """If the rows do not conflict after all, they give so far that the objective moves.

    It then leaves the range that the `first` run had narrowed it to, or the gap stays open.
    """

    def __init__(self, check: Check, incumbent: Incumbent, first: Run[Goal], is_dual: bool) -> None:
        super().__init__(check, incumbent, first.test.tolerance, None, is_dual)
        self._first = first.iterate.measures

    def is_reached(self, candidate: Iterate) -> bool:
        is_reached = super().is_reached(candidate)
        assert self.best is not None
        self.has_converged |= self.best[1].gap > RESIDUAL_FACTOR * self.tolerance
        return is_reached

    def has_stalled(self, iterate: Iterate) -> bool:
        """The elastic term adds to one objective what it takes from the other."""
        now, first = (
            (each.primal_objective + each.dual_objective) / 2
            for each in (iterate.measures, self._first)
        )
        return abs(now - first) > self._first.gap_bound or super().has_stalled(iterate)


def checked_by(checker: Checker, scaled: ScaledProblem) -> Check:
    return lambda point: checker.audit(scaled.solution(point))
