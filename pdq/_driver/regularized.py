"""The paper's problem (9), on the scaled model:

minimize cᵀx + ½‖γx‖² + ½‖p‖²  subject to  Ax + δp = b,  l ≤ x ≤ u,  where p = δπ at the solution.

A QP's ½xᵀQx joins the objective.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._barrier.scaled_problem import ScaledProblem
from pdq._barrier.scaling import Scaling
from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule, relative_rule_for
from pdq._check.verdict import verdict
from pdq._core.problem import Problem, Solution
from pdq._driver.attempt import Attempt
from pdq._driver.runner import Outcome, Runner
from pdq._result import Regularized, Status

# The paper's recommendation for a scaled model.
DEFAULT_REGULARIZATION = 1e-4


class RegularizedLp:
    def __init__(self, problem: Problem, runner: Runner) -> None:
        self._problem, self._runner, settings = problem, runner, runner.settings
        self._gamma = DEFAULT_REGULARIZATION if settings.gamma is None else float(settings.gamma)
        self._delta = DEFAULT_REGULARIZATION if settings.delta is None else float(settings.delta)

    def solve(self) -> Outcome:
        """The errors are those of (9); the point and its objective are in the LP's terms."""
        attempt = Attempt(self._problem, self._audit, self._runner, Scaling())
        status = attempt.iterate(partial(self._run, attempt))
        best = attempt.monitor.best()
        if best is None:
            return Outcome(status)
        point, errors = best
        original = audit(self._rule(self._problem), attempt.scaled.solution(point))
        errors = replace(
            errors,
            solution=original.solution,
            activity=original.activity,
            objective=original.objective,
        )
        description = self._describe(attempt.scaled.form, point, original)
        return Outcome(status, errors, regularized=description)

    def _run(self, attempt: Attempt) -> Status:
        lp = attempt.scaled.form
        form = replace(
            lp,
            quadratic=lp.quadratic + self._gamma**2,
            dual_regularization=np.full(len(lp.b), self._delta**2),
        )
        any(map(attempt.monitor.is_optimal, self._runner.run(form, attempt.kkt)))
        return verdict(attempt.best_audit())

    def _audit(self, scaled: ScaledProblem, point: Point) -> Audit:
        """A point solves (9) exactly when it solves the LP that is tangent to (9) there."""
        lp, x, y = scaled.form, point.x, point.y
        rhs, gradient = lp.b - self._delta**2 * y, lp.gradient(x) + self._gamma**2 * x
        offset = self._objective(lp, point) - float(gradient @ x)
        tangent = Problem(gradient, lp.A, rhs, rhs, lp.lower, lp.upper, offset)
        checked = audit(self._rule(tangent), Solution(x, y, lp.reduced_costs(point.z)))
        # (9) is strongly convex, so nothing can hide behind small errors.
        is_optimal = checked.is_within_tolerance
        return replace(checked, passes=is_optimal, is_conclusive=is_optimal)

    def _rule(self, problem: Problem) -> Rule:
        return relative_rule_for(problem, self._runner.settings.tolerance)

    def _describe(self, lp: StandardForm, point: Point, original: Audit) -> Regularized:
        problem, activity = self._problem, original.activity
        violation = np.maximum(problem.row_lower - activity, activity - problem.row_upper)
        return Regularized(
            gamma=self._gamma,
            delta=self._delta,
            objective=lp.objective(self._objective(lp, point)),
            x_norm=float(np.abs(point.x).max(initial=0)),
            pi_norm=float(np.abs(point.y).max(initial=0)),
            row_violation=float(violation.max(initial=0)),
        )

    def _objective(self, lp: StandardForm, point: Point) -> float:
        x, p = point.x, self._delta * point.y
        return float(lp.c @ x + (self._gamma**2 * (x @ x) + p @ p + x @ lp.curved(x)) / 2)
