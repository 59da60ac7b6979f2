"""Whether a vector proves that a problem is infeasible, or is a ray along which it improves.

Every test compares a sum with its own terms. So a proof holds in any units, for a matrix whose
entries are each within rounding of the given ones.
"""

import math
from dataclasses import dataclass

import numpy as np

from pdq._check._errors import column_sums, dual_objective_terms, row_sums
from pdq._core.arrays import Floats
from pdq._core.problem import Problem
from pdq._core.rounding import SUM_ROUNDING


@dataclass(frozen=True)
class Proof:
    """A certificate, with largest entry near 1, and how well it holds.

    `margin` is what must be positive, and `magnitude` the sum of its terms' sizes. The violations
    say how far each row and column goes where no bound allows it, as a share of its own terms.
    """

    vector: Floats
    margin: float
    magnitude: float
    row_violations: Floats
    col_violations: Floats

    @property
    def has_margin(self) -> bool:
        return self.margin > SUM_ROUNDING * self.magnitude

    def holds(self, allowed: float = SUM_ROUNDING) -> bool:
        violations = np.concatenate((self.row_violations, self.col_violations))
        return self.has_margin and bool((violations <= allowed).all())


def infeasibility(problem: Problem, y: Floats) -> Proof:
    """The margin is min yᵀr over the row bounds, less max yᵀAx over the column bounds."""
    y = normalized(y)
    priced, allowance = column_sums(problem.A, y)
    row_terms, row_wrong_signs = dual_objective_terms(y, problem.row_lower, problem.row_upper)
    col_terms, col_wrong_signs = dual_objective_terms(-priced, problem.col_lower, problem.col_upper)
    # A sum that is all rounding counts as zero, however distant the bound that it would multiply.
    is_real = np.abs(priced) > allowance
    col_terms = col_terms[is_real]
    col_magnitudes = np.abs(col_terms / priced[is_real]) * allowance[is_real] / SUM_ROUNDING
    return Proof(
        y,
        margin=float(row_terms.sum() + col_terms.sum()),
        magnitude=float(np.abs(row_terms).sum() + col_magnitudes.sum()),
        row_violations=np.sign(row_wrong_signs),
        col_violations=_share(col_wrong_signs, allowance),
    )


def improvement(problem: Problem, ray: Floats) -> Proof:
    """The margin is how fast the objective falls along the ray."""
    ray = normalized(ray)
    activity, allowance = row_sums(problem.A, ray)
    return Proof(
        ray,
        margin=-float(problem.c @ ray),
        magnitude=float(np.abs(problem.c) @ np.abs(ray)),
        row_violations=_share(blocked(activity, problem.row_lower, problem.row_upper), allowance),
        col_violations=np.sign(blocked(ray, problem.col_lower, problem.col_upper)),
    )


def blocked(change: Floats, lower: Floats, upper: Floats) -> Floats:
    """The size of each change that heads for a finite bound."""
    return np.where(np.isfinite(np.where(change > 0, upper, lower)), np.abs(change), 0.0)


def normalized(vector: Floats) -> Floats:
    """Scaled by a power of two, which rounds nothing, to a largest entry in [1, 2)."""
    return np.ldexp(vector, 1 - math.frexp(np.abs(vector).max(initial=0))[1]) + 0.0


def _share(size: Floats, allowance: Floats) -> Floats:
    return np.asarray(
        np.divide(SUM_ROUNDING * size, allowance, np.zeros(len(size)), where=size != 0)
    )
