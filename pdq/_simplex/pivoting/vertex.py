"""A problem with a variable for each row, scaled, and the point that a basis gives it."""

from dataclasses import InitVar, dataclass, fields
from functools import partial
from typing import NamedTuple

import numpy as np

from pdq._barrier.scaling import NOISE_ENTRY
from pdq._check import DEFAULT_TOLERANCE
from pdq._core import BASIC, Csc, Floats, Indices, Mask, Problem, Sides, Solution, indices_of
from pdq._core._sizes import largest_finite
from pdq._presolve import without_huge_bounds
from pdq._runtime import Stopper
from pdq._simplex.lu.factorization import factor_basis
from pdq._simplex.pivoting import _entries
from pdq._simplex.pivoting._bordered import bordered
from pdq._simplex.pivoting._points import recompute
from pdq._simplex.pivoting._sides import move_to_sides
from pdq._simplex.pivoting._tableau import Tableau

# Infeasibilities up to this share of the solver's tolerance are let be, and of the default one.
TOLERANCE_SHARE = 0.1
# A smaller pivot shows that the basis is singular.
SINGULAR_PIVOT = 1e-11
# A push that would go this many times as far as x is large looks for a shorter way.
FAR_FACTOR = 1e3


class Errors(NamedTuple):
    """How many there are beyond the tolerances, and the largest of any size."""

    superbasics: int
    violations: int
    wrong_signs: int
    largest_violation: float
    largest_wrong_sign: float


@dataclass(eq=False)
class Vertex:
    """min costᵀx subject to matrix·x = 0 and lower ≤ x ≤ upper, where matrix = [A −I].

    x times `unit`, and z over it, are in the user's units. A variable `is_free` if both its
    bounds are infinite, or so large that they stand for infinity. `weight` is the dual simplex
    method's. The tableau shares these arrays, so they change only in place.
    """

    matrix: Csc
    stopper: InitVar[Stopper]
    unit: Floats
    x: Floats
    z: Floats
    weight: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    primal_tolerance: Floats
    dual_tolerance: Floats
    is_free: Mask

    def __post_init__(self, stopper: Stopper) -> None:
        self.columns = self.matrix.columns - self.matrix.rows
        self.tableau = Tableau(self, partial(factor_basis, self.matrix), SINGULAR_PIVOT)
        self.tableau.stopper = stopper
        # What the last refinements of x and z changed.
        self.primal_noise, self.dual_noise, self.is_refined = 0.0, 0.0, False

    def load(self, problem: Problem) -> None:
        """Take the costs and bounds of a problem with the same matrix."""
        relaxed = without_huge_bounds(problem)
        _entries.load(self.tableau, relaxed)
        _entries.mark_free(self.tableau)
        if relaxed is not problem:
            _entries.load(self.tableau, problem)

    def set_tolerances(self, tolerance: float) -> None:
        """For values of the size that x and z now have."""
        wanted = TOLERANCE_SHARE * min(tolerance, DEFAULT_TOLERANCE)
        _entries.set_tolerances(self.tableau, wanted)

    def restricted(self, rows: Indices) -> tuple["Vertex", Indices]:
        """A copy with only these rows, and the variables that it has."""
        kept = np.concatenate((np.arange(self.columns, dtype=np.int32), self.columns + rows))
        vectors = (getattr(self, field.name)[kept] for field in fields(self)[1:])
        return Vertex(self.matrix.submatrix(rows, kept), self.tableau.stopper, *vectors), kept

    def is_basic(self) -> Mask:
        return self.tableau.is_basic()

    def basis(self) -> Indices:
        return indices_of(self.is_basic())

    def sides(self, is_basic: Mask | None = None) -> Sides:
        return _entries.sides_of(self.tableau, is_basic)

    def move_to(self, sides: Sides) -> None:
        move_to_sides(self.x, self.lower, self.upper, sides)

    def take_sides(self, sides: Sides) -> None:
        """If the basic variables make no basis, some leave and rows take their places."""
        self.tableau.choose_basis(indices_of(sides == BASIC), SINGULAR_PIVOT)
        self.move_to(sides)
        np.minimum(np.maximum(self.x, self.lower), self.upper, out=self.x)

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
        return FAR_FACTOR * largest_finite(self.x)

    def recompute(self, refinements: int = 1) -> None:
        """Solve for the basic values and the duals from the data alone."""
        self.primal_noise, self.dual_noise = recompute(self.tableau, refinements)
        self.is_refined = refinements > 0

    def errors(self) -> Errors:
        return Errors(*_entries.errors_of(self.tableau))

    def wrong_signs(self) -> Mask:
        return np.where(self.z > 0, self.x > self.lower, (self.z < 0) & (self.x < self.upper))

    def solution(self) -> Solution:
        return Solution(*_entries.solution_of(self.tableau))


def blank_vertex(problem: Problem, stopper: Stopper, unit: Floats | None = None) -> Vertex:
    """At zero, and with no basis or tolerances yet. It chooses each `unit` that is 0."""
    count = problem.A.columns + problem.A.rows
    unit = np.zeros(count) if unit is None else unit
    matrix = bordered(problem.A, unit, NOISE_ENTRY)
    x, z, weight, cost, lower, upper, primal, dual = (np.zeros(count) for _ in range(8))
    is_free = np.empty(count, bool)
    vertex = Vertex(matrix, stopper, unit, x, z, weight, cost, lower, upper, primal, dual, is_free)
    vertex.load(problem)
    return vertex


def vertex_near(problem: Problem, start: Solution, tolerance: float, stopper: Stopper) -> Vertex:
    """It has no basis yet."""
    vertex = blank_vertex(problem, stopper)
    np.divide(np.concatenate((start.x, problem.A.times(start.x))), vertex.unit, vertex.x)
    np.multiply(np.concatenate((start.z, start.y)), vertex.unit, vertex.z)
    vertex.set_tolerances(tolerance)
    return vertex
