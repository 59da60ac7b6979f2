"""The paper's problem (9), on the scaled model:

minimize cᵀx + ½‖γx‖² + ½‖p‖²  subject to  Ax + δp = b,  l ≤ x ≤ u,  where p = δπ at the solution.

A QP's ½xᵀQx joins the objective.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._barrier.loop import Run
from pdq._barrier.scaling import Scaling
from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule, relative_rule_for
from pdq._check.verdict import verdict
from pdq._core.arrays import Floats
from pdq._core.problem import Problem, Solution
from pdq._driver.context import Context
from pdq._driver.goals import Goal, Optimum
from pdq._driver.jobs.job import Job
from pdq._driver.outcome import Outcome
from pdq._driver.workspace import Workspace
from pdq._quadratic.convexity import Shortfall
from pdq._quadratic.global_bounds import shifted
from pdq._result import Regularized, Status
from pdq._settings import Settings

# The paper's recommendation for a scaled model.
DEFAULT_REGULARIZATION = 1e-4


class RegularizedProgram(Job):
    """It adds to Q's diagonal anyway, so it makes up for a `shortfall` in the same way."""

    _goal: Optimum | None = None

    def __init__(self, rule: Rule, context: Context, shortfall: Shortfall | None) -> None:
        super().__init__(rule, context)
        self._problem = shifted(rule.problem, shortfall.shift) if shortfall else rule.problem
        self._terms = _Terms(context.settings)

    def start(self) -> Run[Goal]:
        workspace, terms = Workspace(self._problem, Scaling(), self.context), self._terms
        self._scaled, lp = workspace.scaled, workspace.scaled.form
        form = replace(
            lp,
            quadratic=lp.quadratic + terms.gamma**2,
            dual_regularization=np.full(len(lp.b), terms.delta**2),
        )
        self._goal = _PatientOptimum(
            partial(terms.audit, lp), self.incumbent, terms.tolerance, None
        )
        return workspace.run(self._goal, form=form)

    def answer(self) -> Outcome:
        return self.unanswered(verdict(self.incumbent.best))

    def unanswered(self, status: Status) -> Outcome:
        """The errors are those of (9); the point and its objective are in the model's terms."""
        if self._goal is None or self._goal.best is None:
            return Outcome(status)
        point, errors = self._goal.best
        rule = relative_rule_for(self.rule.problem, self._terms.tolerance)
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
            gamma=self._terms.gamma,
            delta=self._terms.delta,
            objective=lp.objective(self._terms.objective(lp, point)),
            x_norm=float(np.abs(point.x).max(initial=0)),
            pi_norm=float(np.abs(point.y).max(initial=0)),
            row_violation=float(violation.max(initial=0)),
        )


class _PatientOptimum(Optimum):
    """No other run will follow."""

    _most_converged = np.inf


class _Terms:
    def __init__(self, settings: Settings) -> None:
        self.gamma = DEFAULT_REGULARIZATION if settings.gamma is None else float(settings.gamma)
        self.delta = DEFAULT_REGULARIZATION if settings.delta is None else float(settings.delta)
        self.tolerance = settings.tolerance

    def objective(self, lp: StandardForm, point: Point) -> float:
        x, p = point.x, self.delta * point.y
        return float(lp.c @ x + (self.gamma**2 * (x @ x) + p @ p + x @ lp.curved(x)) / 2)

    def audit(self, lp: StandardForm, point: Point) -> Audit:
        """A point solves (9) exactly when it solves the LP that is tangent to (9) there."""
        x, y = point.x, point.y
        rhs, gradient = lp.b - self.delta**2 * y, lp.gradient(x) + self.gamma**2 * x
        offset = self.objective(lp, point) - float(gradient @ x)
        tangent = Problem(gradient, lp.A, rhs, rhs, lp.lower, lp.upper, offset)
        rule = relative_rule_for(tangent, self.tolerance)
        checked = audit(rule, Solution(x, y, lp.reduced_costs(point.z)))
        # (9) is strongly convex, so nothing can hide behind small errors.
        is_optimal = checked.is_within_tolerance
        return replace(checked, passes=is_optimal, is_conclusive=is_optimal)
