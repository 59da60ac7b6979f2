"""The paper's problem (9), on the scaled model:

minimize cᵀx + ½‖γx‖² + ½‖p‖²  subject to  Ax + δp = b,  l ≤ x ≤ u,  where p = δπ at the solution.
"""

from dataclasses import replace

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.embedding import Embedding
from pdq._barrier.form import StandardForm
from pdq._check.optimality import Audit, audit
from pdq._problem import Problem, Solution
from pdq._result import Regularized

# The paper's recommendation for a scaled model.
DEFAULT_REGULARIZATION = 1e-4


class RegularizedLp:
    def __init__(self, embedding: Embedding, gamma: float | None, delta: float | None) -> None:
        self._embedding, lp = embedding, embedding.form
        self._gamma = DEFAULT_REGULARIZATION if gamma is None else float(gamma)
        self._delta = DEFAULT_REGULARIZATION if delta is None else float(delta)
        self.form: StandardForm = replace(
            lp,
            quadratic=np.full(len(lp.c), self._gamma**2),
            softness=np.full(len(lp.b), self._delta**2),
        )

    def audit(self, point: Point) -> Audit:
        """A point solves (9) exactly when it solves the LP that is tangent to (9) there."""
        form, x, y = self.form, point.x, point.y
        rhs, gradient = form.b - form.softness * y, form.c + form.quadratic * x
        offset = self._objective(point) - float(gradient @ x)
        tangent = Problem(gradient, form.A, rhs, rhs, form.lower, form.upper, offset)
        return audit(tangent, Solution(x, y, form.pressure(point.z)))

    def describe(self, point: Point, problem: Problem, original: Audit) -> Regularized:
        activity = original.activity
        violation = np.maximum(problem.row_lower - activity, activity - problem.row_upper)
        return Regularized(
            gamma=self._gamma,
            delta=self._delta,
            objective=self._embedding.objective(self._objective(point)),
            x_norm=float(np.abs(point.x).max(initial=0)),
            pi_norm=float(np.abs(point.y).max(initial=0)),
            row_violation=float(violation.max(initial=0)),
        )

    def _objective(self, point: Point) -> float:
        x, p = point.x, self._delta * point.y
        return float(self.form.c @ x + (self._gamma**2 * (x @ x) + p @ p) / 2)
