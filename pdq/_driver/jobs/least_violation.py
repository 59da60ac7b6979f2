"""The point whose row violations have the least 2-norm."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.linalg import norm

from pdq._barrier import Iterate, Run, ScaledProblem, Scaling
from pdq._check import Rule, infeasibility
from pdq._core import Floats, Problem
from pdq._driver.context import Context
from pdq._driver.goals import Goal
from pdq._driver.jobs.job import Job
from pdq._driver.outcome import Outcome
from pdq._driver.workspace import Workspace
from pdq._presolve import without_huge_bounds
from pdq._result import Status

# A row that need not move is off by the square root of the gap, so the run goes far past the
# tolerance if it can.
FINAL_GAP = 1e-17
# The norm is the least when the run's bound on it is within this many tolerances.
NORM_TOLERANCES = 100.0


@dataclass
class _Bracket:
    """The best x so far, and a lower bound on the norm."""

    problem: Problem
    x: Floats
    lower_bound: float

    def violation(self, x: Floats) -> float:
        problem = self.problem
        activity = problem.A.times(np.clip(x, problem.col_lower, problem.col_upper))
        return float(norm(activity - np.clip(activity, problem.row_lower, problem.row_upper)))


class LeastViolation(Job):
    """Its problem has no costs. The status is `optimal` if no point violates less than `x`."""

    trouble: str | None = "the rows conflict"

    def __init__(self, rule: Rule, context: Context, start: Floats, certificate: Floats) -> None:
        super().__init__(rule, context)
        proof = infeasibility(rule, certificate)
        self._bracket = _Bracket(rule.problem, start, proof.margin / float(norm(proof.vector)))

    @property
    def x(self) -> Floats:
        return np.clip(self._bracket.x, self.rule.problem.col_lower, self.rule.problem.col_upper)

    def start(self) -> Run[Goal]:
        return self._run(without_huge_bounds(self.rule.problem), Scaling())

    def start_as_given(self) -> Run[Goal]:
        return self._run(self.rule.problem, Scaling(geometric=False))

    def answer(self) -> Outcome | None:
        bound, allowed = self._bracket.lower_bound, 1 + NORM_TOLERANCES * self.rule.tolerance
        is_least = bound / allowed <= self._bracket.violation(self.x) <= bound * allowed
        return Outcome(Status.OPTIMAL) if is_least else None

    def _run(self, problem: Problem, scaling: Scaling) -> Run[Goal]:
        workspace, bound = Workspace(problem, scaling, self.context), self._bracket.lower_bound
        # A row is then violated by its regularization times y, and the scaled y is about 1.
        scaled, scales = workspace.scaled, workspace.scaled.row_scales
        unit = bound * float(np.median(scales))
        R = (bound * scales) ** 2 / unit
        form = replace(scaled.form, dual_regularization=R, objective_unit=bound**2 / unit)
        goal = _Narrowing(self._bracket, scaled, form.objective_unit, self.rule.tolerance)
        return workspace.run(goal, form=form)


class _Narrowing(Goal):
    """Any iterate may improve either end of the bracket."""

    def __init__(
        self, bracket: _Bracket, scaled: ScaledProblem, objective_unit: float, tolerance: float
    ) -> None:
        super().__init__(tolerance)
        self._bracket, self._scaled, self._objective_unit = bracket, scaled, objective_unit

    def is_candidate(self, iterate: Iterate) -> bool:
        bracket, measures = self._bracket, iterate.measures
        x = self._scaled.solution(iterate.point).x
        if bracket.violation(x) <= bracket.violation(bracket.x) * (1 + self.tolerance):
            bracket.x = x
        if max(measures.primal_error, measures.dual_error) <= self.tolerance:
            sure = max(measures.primal_objective - measures.gap_bound, 0.0)
            bracket.lower_bound = max(bracket.lower_bound, (2 * sure * self._objective_unit) ** 0.5)
        return measures.gap_bound <= FINAL_GAP * measures.primal_objective
