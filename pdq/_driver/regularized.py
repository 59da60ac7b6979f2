"""The paper's problem (9), on the scaled model:

minimize cᵀx + ½‖γx‖² + ½‖p‖²  subject to  Ax + δp = b,  l ≤ x ≤ u,  where p = δπ at the solution.
"""

from dataclasses import replace

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.scaled import Embedding, Scaling
from pdq._barrier.stopping import Monitor
from pdq._check.optimality import Audit, audit
from pdq._core.problem import Problem, Solution
from pdq._driver.runner import Outcome, Runner
from pdq._result import Regularized, Status

# The paper's recommendation for a scaled model.
DEFAULT_REGULARIZATION = 1e-4


class RegularizedLp:
    def __init__(self, problem: Problem, runner: Runner) -> None:
        self._problem, self._runner, settings = problem, runner, runner.settings
        self._gamma = DEFAULT_REGULARIZATION if settings.gamma is None else float(settings.gamma)
        self._delta = DEFAULT_REGULARIZATION if settings.delta is None else float(settings.delta)
        self._monitor = Monitor(self._audit, settings.tolerance)

    def solve(self) -> Outcome:
        """The errors are those of (9); the point and its objective are in the LP's terms."""
        status = self._runner.status_of(self._iterate)
        best = self._monitor.best()
        if best is None:
            return Outcome(status)
        point, errors = best
        original = audit(self._problem, self._embedding.solution(point))
        errors = replace(
            errors,
            solution=original.solution,
            activity=original.activity,
            objective=original.objective,
        )
        return Outcome(status, errors, regularized=self._describe(point, original))

    def _iterate(self) -> Status:
        runner = self._runner
        with runner.runtime.phase("scale"):
            self._embedding = embedding = Embedding(self._problem, Scaling())
        self._form = form = replace(
            embedding.form,
            quadratic=np.full(len(embedding.form.c), self._gamma**2),
            softness=np.full(len(embedding.form.b), self._delta**2),
        )
        kkt = runner.kkt_system(form, embedding.dense_columns())
        with runner.runtime.phase("iterate"):
            is_optimal = any(map(self._monitor.is_optimal, runner.run(form, kkt)))
        return Status.OPTIMAL if is_optimal else Status.INACCURATE

    def _audit(self, point: Point) -> Audit:
        """A point solves (9) exactly when it solves the LP that is tangent to (9) there."""
        form, x, y = self._form, point.x, point.y
        rhs, gradient = form.b - form.softness * y, form.c + form.quadratic * x
        offset = self._objective(point) - float(gradient @ x)
        tangent = Problem(gradient, form.A, rhs, rhs, form.lower, form.upper, offset)
        return audit(tangent, Solution(x, y, form.pressure(point.z)))

    def _describe(self, point: Point, original: Audit) -> Regularized:
        problem, activity = self._problem, original.activity
        violation = np.maximum(problem.row_lower - activity, activity - problem.row_upper)
        return Regularized(
            gamma=self._gamma,
            delta=self._delta,
            objective=self._form.objective(self._objective(point)),
            x_norm=float(np.abs(point.x).max(initial=0)),
            pi_norm=float(np.abs(point.y).max(initial=0)),
            row_violation=float(violation.max(initial=0)),
        )

    def _objective(self, point: Point) -> float:
        x, p = point.x, self._delta * point.y
        return float(self._form.c @ x + (self._gamma**2 * (x @ x) + p @ p) / 2)
