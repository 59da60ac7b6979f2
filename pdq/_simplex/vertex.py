"""A problem with a variable for each row, scaled, and the point that a basis gives it."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pdq._barrier.scaling import scale_matrix
from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Indices, Mask
from pdq._core.problem import Problem, Solution
from pdq._core.rounding import EPSILON
from pdq._presolve import without_huge_bounds
from pdq._runtime import Stopper
from pdq._simplex._tableau import Tableau
from pdq._simplex.lu.factorization import factor_basis

# Infeasibilities up to this share of the solver's tolerance are let be, in either scaling,
# but never less than the rounding of the largest values.
TOLERANCE_SHARE = 0.1
# A smaller pivot shows that the basis is singular.
SINGULAR_PIVOT = 1e-11
# A push that would go this many times as far as x is large looks for a shorter way.
FAR_FACTOR = 1e3

_STATUSES = np.array(["zero", "lower", "upper", "basic"])


@dataclass(eq=False)
class Vertex:
    """min costᵀx subject to matrix·x = 0 and lower ≤ x ≤ upper, where matrix = [A −I].

    x times `unit`, and z over it, are in the user's units. A variable `is_free` if both its
    bounds are infinite, or so large that they stand for infinity.
    """

    matrix: Csc
    stopper: Stopper
    unit: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    x: Floats
    z: Floats
    primal_tolerance: Floats
    dual_tolerance: Floats
    is_free: Mask

    def __post_init__(self) -> None:
        self.columns = self.matrix.columns - self.matrix.rows
        factorize = partial(factor_basis, self.matrix, stopper=self.stopper)
        self.tableau = Tableau(self, self.x, self.z, factorize, SINGULAR_PIVOT, self.stopper)

    def restricted(self, rows: Indices) -> tuple["Vertex", Indices]:
        """A copy with only these rows, and the variables that it has."""
        kept = np.concatenate((np.arange(self.columns, dtype=np.int32), self.columns + rows))
        vectors = (getattr(self, field.name)[kept] for field in fields(self)[2:])
        return Vertex(self.matrix.submatrix(rows, kept), self.stopper, *vectors), kept

    def is_basic(self) -> Mask:
        mask = np.zeros(len(self.x), bool)
        mask[self.tableau.basis()] = True
        return mask

    def is_superbasic(self) -> Mask:
        is_at_bound: Mask = (self.x == self.lower) | (self.x == self.upper)
        is_at_bound |= (self.x == 0) & self.is_free
        return ~(is_at_bound | self.is_basic())

    def at_nearest_bounds(self, chosen: Mask) -> Floats:
        """x, with each chosen variable at its nearer bound, or at zero if it is free."""
        x, lower, upper = self.x, self.lower, self.upper
        nearest = np.where(np.isinf(upper) | (x - lower <= upper - x), lower, upper)
        is_loose = self.is_free & (x != lower) & (x != upper) | np.isinf(nearest)
        return np.where(chosen, np.where(is_loose, 0.0, nearest), x)

    def far(self) -> float:
        return FAR_FACTOR * float(np.abs(self.x).max(initial=0))

    def recompute(self) -> None:
        """Solve for the basic values and the duals from the data alone, and refine once."""
        self.tableau.refactor()
        basis, factors = self.tableau.basis(), self.tableau.factors
        self.x[basis], self.z[:], y = 0, self.cost, np.zeros(len(basis))
        for _ in range(2 if len(basis) else 0):
            self.x[basis] -= factors.solved(self.matrix.times(self.x), transposed=False)
            y += factors.solved(self.z[basis], transposed=True)
            self.z[:] = self.cost - self.matrix.transposed_times(y)
        self.z[basis] = 0

    def primal_infeasibilities(self) -> Mask:
        return np.maximum(self.lower - self.x, self.x - self.upper) > self.primal_tolerance

    def tolerate_violations(self) -> None:
        """For those that no pivot can remove. The check decides whether they matter."""
        self.recompute()
        excess = np.maximum(self.lower - self.x, self.x - self.upper)
        is_violated = self.primal_infeasibilities()
        self.primal_tolerance[is_violated] = 2 * excess[is_violated]

    def wrong_signs(self) -> Mask:
        return np.where(self.z > 0, self.x > self.lower, (self.z < 0) & (self.x < self.upper))

    def dual_infeasibilities(self) -> Mask:
        return self.wrong_signs() & (np.abs(self.z) > self.dual_tolerance)

    def solution(self) -> Solution:
        """What is left of a wrong sign goes into the residuals."""
        columns, x = self.columns, self.x * self.unit + 0.0
        z = np.where(self.wrong_signs(), 0.0, self.z) / self.unit
        return Solution(x[:columns], z[columns:], z[:columns])

    def statuses(self, is_basic: Mask) -> NDArray[np.str_]:
        """A fixed variable is at the bound that its multiplier presses on."""
        is_upper = (self.x == self.upper) & ((self.lower < self.upper) | (self.z < 0))
        return _STATUSES[np.where(is_basic, 3, np.where(is_upper, 2, self.x == self.lower))]


def vertex_near(problem: Problem, start: Solution, tolerance: float, stopper: Stopper) -> Vertex:
    """It has no basis yet."""
    rows = np.arange(problem.A.rows, dtype=np.int32)
    A = problem.A.submatrix(rows, np.arange(problem.A.columns, dtype=np.int32))
    row_scale, col_scale = scale_matrix(A, geometric=False)
    unit = np.concatenate((col_scale, 1 / row_scale))
    cost = np.concatenate((problem.c, np.zeros(len(rows)))) * unit
    x = np.concatenate((start.x, problem.A.times(start.x))) / unit
    z = np.concatenate((start.z, start.y)) * unit
    relaxed = without_huge_bounds(problem)
    is_free = np.isinf(np.concatenate((relaxed.col_lower, relaxed.row_lower)))
    is_free &= np.isinf(np.concatenate((relaxed.col_upper, relaxed.row_upper)))
    return Vertex(
        A.with_unit_columns(rows, -1.0),
        stopper,
        unit,
        cost,
        lower=np.concatenate((problem.col_lower, problem.row_lower)) / unit,
        upper=np.concatenate((problem.col_upper, problem.row_upper)) / unit,
        x=x,
        z=z,
        primal_tolerance=_tolerances(tolerance, x, 1 / unit),
        dual_tolerance=_tolerances(tolerance, np.concatenate((cost, z)), unit),
        is_free=is_free,
    )


def _tolerances(tolerance: float, values: Floats, user_unit: Floats) -> Floats:
    size = float(np.abs(values).max(initial=0)) or 1.0
    wanted = TOLERANCE_SHARE * min(tolerance, 1e-8) * np.minimum(user_unit, min(size, 1.0))
    return np.maximum(wanted, np.minimum(EPSILON * size, 50 * wanted))
