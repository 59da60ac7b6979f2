"""How far a primal and dual point is from optimal."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pdq._check._errors import (
    bound_errors,
    column_sums,
    cost_errors,
    dual_objective_terms,
    row_sums,
)
from pdq._core.arrays import Floats
from pdq._core.problem import Problem, Solution

# Residuals may be this many times the tolerance, which is the gap's.
RESIDUAL_FACTOR = 10.0


@dataclass(frozen=True)
class Audit:
    """The worst relative errors of a solution."""

    solution: Solution
    activity: Floats
    objective: float
    primal_residual: float
    dual_residual: float
    gap: float

    @property
    def error(self) -> float:
        """The least tolerance at which the solution is optimal."""
        return max(max(self.primal_residual, self.dual_residual) / RESIDUAL_FACTOR, self.gap)

    def is_feasible(self, tolerance: float) -> bool:
        return self.primal_residual <= RESIDUAL_FACTOR * tolerance


class EntryErrors(NamedTuple):
    """Relative errors: of the bounds, of c = Aᵀy + z, and of multipliers on infinite bounds."""

    activity: Floats
    dual_objective: float
    rows: Floats
    columns: Floats
    costs: Floats
    row_signs: Floats
    column_signs: Floats


def entry_errors(problem: Problem, solution: Solution) -> EntryErrors:
    x, y, z = solution.x, solution.y, solution.z
    activity, row_allowance = row_sums(problem.A, x)
    row_terms, row_wrong_signs = dual_objective_terms(y, problem.row_lower, problem.row_upper)
    col_terms, col_wrong_signs = dual_objective_terms(z, problem.col_lower, problem.col_upper)
    return EntryErrors(
        activity,
        dual_objective=float(row_terms.sum() + col_terms.sum()) + problem.offset,
        rows=bound_errors(activity, problem.row_lower, problem.row_upper, row_allowance),
        columns=bound_errors(x, problem.col_lower, problem.col_upper),
        costs=cost_errors(problem.c, *column_sums(problem.A, y), z),
        row_signs=row_wrong_signs,
        column_signs=col_wrong_signs / np.maximum(1.0, np.abs(problem.c)),
    )


def audit(problem: Problem, solution: Solution) -> Audit:
    errors = entry_errors(problem, solution)
    objective = float(problem.c @ solution.x) + problem.offset
    gap = abs(objective - errors.dual_objective) / max(1.0, abs(objective))
    return Audit(
        solution,
        errors.activity,
        objective,
        primal_residual=_worst(errors.rows, errors.columns),
        dual_residual=_worst(errors.costs, errors.row_signs, errors.column_signs),
        gap=math.inf if math.isnan(gap) else gap,
    )


def _worst(*errors: Floats) -> float:
    return float(np.concatenate(errors).max(initial=0.0))
