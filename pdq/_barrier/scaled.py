"""Puts an LP in standard form, scaled so that ‖A‖ ≈ 1, and carries points back."""

from dataclasses import dataclass

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier._scaling import apply_scales, geometric_pass, power_of_two
from pdq._barrier.form import StandardForm
from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Indices, Mask
from pdq._core.problem import Problem, Solution
from pdq._driver.large_bounds import horizon

# Geometric scaling ends when a pass leaves more than this share of the spread.
SCALING_PROGRESS = 0.9
MAX_SCALING_PASSES = 10
# A smaller bound is taken to tell the size of x, however far beyond the others it lies.
LARGE_BOUND = 1e5
# Data that are all this small are taken for the rounding of zero, not for a choice of units.
ROUNDED_ZERO = 1e-15


@dataclass(frozen=True)
class Scaling:
    """The units of x and y come from the solution that they are `like`, or else from the data."""

    geometric: bool = True
    every_bound_counts: bool = False
    like: Solution | None = None


class Embedding:
    """Fixed columns and free rows go; each inequality row i gains a slack s, with aᵢx − s = 0."""

    form: StandardForm
    _scales: tuple[Floats, Floats]

    def __init__(
        self, problem: Problem, scaling: Scaling, earlier: "Embedding | None" = None
    ) -> None:
        """`earlier` is of a problem with the same A. Its matrix is shared if it still fits."""
        self._problem = problem
        is_fixed = problem.col_lower == problem.col_upper
        self._fixed_x = np.where(is_fixed, problem.col_lower, 0.0)
        self._columns = _where(~is_fixed)
        self._rows = _where((problem.row_lower > -np.inf) | (problem.row_upper < np.inf))
        rows, columns = self._rows, self._columns

        fixed_activity = problem.A.times(self._fixed_x)[rows]
        sides = problem.row_lower[rows] - fixed_activity, problem.row_upper[rows] - fixed_activity
        is_ranged = sides[0] < sides[1]
        self._slack_rows = slack = _where(is_ranged)
        if earlier is not None and all(map(np.array_equal, self._layout(), earlier._layout())):
            matrix, self._scales = earlier.form.A, earlier._scales
        else:
            A = problem.A.submatrix(rows, columns)
            self._scales = scale_matrix(A, scaling.geometric)
            matrix = A.with_unit_columns(slack, -1.0)
        row_scale, col_scale = self._scales
        row_lower, row_upper = sides[0] * row_scale, sides[1] * row_scale
        b = np.where(is_ranged, 0.0, row_lower)
        lower = np.concatenate((problem.col_lower[columns] / col_scale, row_lower[slack]))
        upper = np.concatenate((problem.col_upper[columns] / col_scale, row_upper[slack]))
        c = np.concatenate((problem.c[columns] * col_scale, np.zeros(len(slack))))

        reach = np.inf
        if not scaling.every_bound_counts:
            reach = horizon(np.concatenate((b, lower)), np.concatenate((b, upper)), LARGE_BOUND)
        primal_unit, dual_unit = _typical(np.concatenate((b, lower, upper)), reach), _typical(c)
        if scaling.like is not None:
            primal_unit = _typical(np.concatenate((b, scaling.like.x[columns] / col_scale)))
            dual_unit = _typical(np.concatenate((c, scaling.like.y[rows] / row_scale)))
        self.units = primal_unit, dual_unit
        self._x_unit = col_scale * primal_unit
        self.row_scales = row_scale / primal_unit
        self._y_unit, self._z_unit = row_scale * dual_unit, dual_unit / col_scale
        self.form = StandardForm(
            matrix,
            b / primal_unit,
            c / dual_unit,
            lower / primal_unit,
            upper / primal_unit,
            quadratic=np.zeros(len(c)),
            softness=np.zeros(len(b)),
            objective_unit=primal_unit * dual_unit,
            offset=problem.offset + float(problem.c @ self._fixed_x),
        )

    def _layout(self) -> tuple[Indices, ...]:
        return self._rows, self._columns, self._slack_rows

    def dense_columns(self) -> Indices | None:
        is_dense = self._problem.is_dense
        return None if is_dense is None else _where(is_dense[self._columns])

    def row_duals(self, y: Floats) -> Floats:
        duals = np.zeros(self._problem.A.rows)
        duals[self._rows] = y * self._y_unit
        return duals

    def ray(self, direction: Floats) -> Floats:
        ray = np.zeros(self._problem.A.columns)
        ray[self._columns] = direction[: len(self._columns)] * self._x_unit
        return ray

    def solution(self, point: Point) -> Solution:
        """The point in the problem's terms, within its column bounds and with valid dual signs."""
        problem, kept = self._problem, len(self._columns)
        pressure = self.form.pressure(point.z)
        row_duals = point.y.copy()
        row_duals[self._slack_rows] = pressure[kept:]
        x, y = self._fixed_x + self.ray(point.x), self.row_duals(row_duals)
        z = problem.c - problem.A.transposed_times(y)
        z[self._columns] = pressure[:kept] * self._z_unit
        return Solution(np.minimum(np.maximum(x, problem.col_lower), problem.col_upper), y, z)


def _where(mask: Mask) -> Indices:
    return np.flatnonzero(mask).astype(np.int32)


def scale_matrix(A: Csc, geometric: bool) -> tuple[Floats, Floats]:
    """In place. Return the powers of two that its rows and columns were multiplied by."""
    row_scale, col_scale = np.ones(A.rows), np.ones(A.columns)
    spread = np.inf
    if not geometric:
        np.maximum.at(largest := np.zeros(A.rows), A.index, np.abs(A.value))
        row_scale /= np.where(largest > 0, largest, 1.0)
    for _ in range(MAX_SCALING_PASSES if geometric else 0):
        previous, spread = spread, geometric_pass(A, row_scale, col_scale)
        if spread == 1 or spread > SCALING_PROGRESS * previous:
            break
    apply_scales(A, row_scale, col_scale)
    return row_scale, col_scale


def _typical(values: Floats, reach: float = np.inf) -> float:
    """The root mean square of the nonzero values within `reach`, as a power of two."""
    sizes = np.abs(values)
    sizes = sizes[(sizes > 0) & (sizes < reach)]
    largest = sizes.max(initial=0)
    if largest <= ROUNDED_ZERO:
        return 1.0
    sizes /= largest
    return power_of_two(largest * np.sqrt(sizes @ sizes / len(sizes)))
