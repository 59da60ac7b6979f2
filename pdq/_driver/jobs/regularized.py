"""The paper's problem (9), on the scaled model:

minimize cᵀx + ½‖γx‖² + ½‖p‖²  subject to  Ax + δp = b,  l ≤ x ≤ u,  where p = δπ at the solution.

A QP's ½xᵀQx joins the objective.
"""

from dataclasses import replace

import numpy as np

from pdq._barrier import Point, Run, Scaling
from pdq._check import Audit, Rule, audit, relative_rule_for, verdict
from pdq._core import Floats, Problem, Solution, largest
from pdq._driver.context import Context
from pdq._driver.goals import Goal, Optimum
from pdq._driver.jobs.job import Job
from pdq._driver.outcome import Outcome
from pdq._driver.workspace import Workspace
from pdq._quadratic.convexity import Shortfall
from pdq._quadratic.global_bounds import shifted
from pdq._result import Regularized, Status

# The paper's recommendation for γ and δ, on a scaled model.
DEFAULT_REGULARIZATION = 1e-4


class _PatientOptimum(Optimum):
    """No other run will follow."""

    _most_converged = np.inf


class RegularizedProgram(Job):
    """It adds to Q's diagonal anyway, so it makes up for a `shortfall` in the same way."""

    _goal: Optimum | None = None

    def __init__(self, rule: Rule, context: Context, shortfall: Shortfall | None) -> None:
        super().__init__(rule, context)
        self._problem = shifted(rule.problem, shortfall.shift) if shortfall else rule.problem
        given = context.settings.gamma, context.settings.delta
        self._gamma, self._delta = (
            DEFAULT_REGULARIZATION if it is None else float(it) for it in given
        )

    def start(self) -> Run[Goal]:
        workspace = Workspace(self._problem, Scaling(), self.context)
        self._scaled, lp = workspace.scaled, workspace.scaled.form
        R = np.full(len(lp.b), self._delta**2)
        form = replace(lp, quadratic=lp.quadratic + self._gamma**2, dual_regularization=R)
        self._goal = _PatientOptimum(self._audit, self.incumbent, self.rule.tolerance, None)
        return workspace.run(self._goal, form=form)

    def answer(self) -> Outcome:
        return self.unanswered(verdict(self.incumbent.best))

    def unanswered(self, status: Status) -> Outcome:
        """The errors are those of (9); the point and its objective are in the model's terms."""
        if self._goal is None or self._goal.best is None:
            return Outcome(status)
        point, errors = self._goal.best
        rule = relative_rule_for(self.rule.problem, self.rule.tolerance)
        original = audit(rule, self._scaled.solution(point))
        errors = replace(
            errors,
            solution=original.solution,
            activity=original.activity,
            objective=original.objective,
        )
        return Outcome(status, errors, regularized=self._describe(point, original.activity))

    def _describe(self, point: Point, activity: Floats) -> Regularized:
        problem, lp = self._problem, self._scaled.form
        violation = np.maximum(problem.row_lower - activity, activity - problem.row_upper)
        return Regularized(
            gamma=self._gamma,
            delta=self._delta,
            objective=lp.objective(self._objective(point)),
            x_norm=largest(point.x),
            pi_norm=largest(point.y),
            row_violation=float(violation.max(initial=0)),
        )

    def _objective(self, point: Point) -> float:
        lp, x, p = self._scaled.form, point.x, self._delta * point.y
        return float(lp.c @ x + (self._gamma**2 * (x @ x) + p @ p + x @ lp.curved(x)) / 2)

    def _audit(self, point: Point) -> Audit:
        """A point solves (9) exactly when it solves the LP that is tangent to (9) there."""
        lp, x, y = self._scaled.form, point.x, point.y
        rhs, gradient = lp.b - self._delta**2 * y, lp.gradient(x) + self._gamma**2 * x
        offset = self._objective(point) - float(gradient @ x)
        tangent = Problem(gradient, lp.A, rhs, rhs, lp.lower, lp.upper, offset)
        rule = relative_rule_for(tangent, self.rule.tolerance)
        checked = audit(rule, Solution(x, y, lp.reduced_costs(point.z)))
        # (9) is strongly convex, so nothing can hide behind small errors.
        is_optimal = checked.is_within_tolerance
        return replace(checked, passes=is_optimal, is_conclusive=is_optimal)
