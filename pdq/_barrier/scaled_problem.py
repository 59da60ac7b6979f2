"""Puts a problem in standard form, scaled so that ‖A‖ ≈ 1, and carries points back."""

from typing import NamedTuple

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._barrier.scaling import Scaling, scale_by_probability, scaled, units_of
from pdq._core import Csc, Floats, Indices, Problem, Solution, coupling_of, diagonal_of, indices_of
from pdq._core.penalties import penalized_columns

# On the central path, t·z goes with this power of the node's probability. At 0, unlikely scenarios
# hold the steps back. At 1, a few among thousands of scenarios stray too near their bounds.
PATH_POWER = 0.75


class Entries(NamedTuple):
    """Which of the problem's `total` columns and rows those of the form are, and their units."""

    total: int
    of_columns: Indices
    of_rows: Indices
    column_units: Floats
    row_units: Floats


class ScaledProblem:
    """Fixed columns and free rows go; each inequality row i gains a slack s, with aᵢx − s = 0."""

    form: StandardForm
    _scales: tuple[Floats, Floats]
    _roots: tuple[Floats, Floats] | None
    _curvature_unit: float

    def __init__(
        self, problem: Problem, scaling: Scaling, earlier: "ScaledProblem | None" = None
    ) -> None:
        """`earlier` has the same A and Q. Its matrices are shared if they still fit."""
        self._problem = problem
        is_fixed = problem.col_lower == problem.col_upper
        self._fixed_x = np.where(is_fixed, problem.col_lower, 0.0)
        self._columns = indices_of(~is_fixed)
        self._rows = indices_of((problem.row_lower > -np.inf) | (problem.row_upper < np.inf))
        rows, columns = self._rows, self._columns

        fixed_activity = problem.A.times(self._fixed_x)[rows]
        sides = problem.row_lower[rows] - fixed_activity, problem.row_upper[rows] - fixed_activity
        is_ranged = sides[0] < sides[1]
        self._slack_rows = slack = indices_of(is_ranged)
        tree = problem.tree and problem.tree.of_rows(rows)
        squares = None if problem.Q is None else diagonal_of(problem.Q)[columns]
        if earlier is not None and all(map(np.array_equal, self._layout(), earlier._layout())):
            matrix, self._scales, self._roots = earlier.form.A, earlier._scales, earlier._roots
        else:
            A, self._scales = scaled(problem.A.submatrix(rows, columns), squares, scaling.geometric)
            self._roots = None
            if tree is not None and scaling.by_probability:
                self._roots = scale_by_probability(A, tree, *self._scales)
            matrix, earlier = A.with_unit_columns(slack, -1.0), None
        row_scale, col_scale = self._scales
        row_lower, row_upper = sides[0] * row_scale, sides[1] * row_scale
        b = np.where(is_ranged, 0.0, row_lower)
        lower = np.concatenate((problem.col_lower[columns] / col_scale, row_lower[slack]))
        upper = np.concatenate((problem.col_upper[columns] / col_scale, row_upper[slack]))
        gradient = problem.gradient(self._fixed_x)
        c, quadratic = np.zeros(len(lower)), np.zeros(len(lower))
        c[: len(columns)] = gradient[columns] * col_scale
        if squares is not None:
            quadratic[: len(columns)] = squares * col_scale**2

        # An equation's right-hand side counts once, and a slack's bounds as any others.
        lowest = np.concatenate((np.where(b > 0, b, -np.inf), lower))
        highest = np.concatenate((np.where(b < 0, b, np.inf), upper))
        costs, roots, row_size = c, None, 1.0
        if self._roots is not None:
            roots = np.concatenate((self._roots[1], self._roots[0][slack]))
            costs, sizes = c / roots, np.concatenate((self._roots[0], roots))
            lowest, highest = lowest / sizes, highest / sizes
            row_size = float(self._roots[0].mean()) if len(b) else 1.0
        is_penalized = None
        if scaling.sets_penalties_aside and (found := penalized_columns(problem)) is not None:
            is_penalized = np.append(found[columns], np.zeros(len(slack), bool))
            costs = np.where(is_penalized, 0.0, costs)
        primal_unit, dual_unit = units_of(lowest, highest, costs, quadratic, scaling)
        self._x_unit = col_scale * primal_unit
        self.row_scales = row_scale / primal_unit
        self._y_unit, self._z_unit = row_scale * dual_unit, dual_unit / col_scale
        self._curvature_unit = dual_unit / primal_unit
        self.form = StandardForm(
            matrix,
            b / primal_unit,
            c / dual_unit,
            lower / primal_unit,
            upper / primal_unit,
            quadratic=quadratic / self._curvature_unit,
            dual_regularization=np.zeros(len(b)),
            objective_unit=primal_unit * dual_unit,
            offset=problem.offset + float((problem.c + gradient) @ self._fixed_x) / 2,
            coupling=self._coupling(len(c), earlier),
            tree=tree,
            weights=None if roots is None else roots ** (2 * PATH_POWER),
            row_size=row_size,
            is_penalized=is_penalized,
        )

    def _coupling(self, size: int, alike: "ScaledProblem | None") -> Csc | None:
        if (Q := self._problem.Q) is None:
            return None
        if alike is not None and alike._curvature_unit == self._curvature_unit:
            return alike.form.coupling
        return coupling_of(Q, self._columns, self._scales[1], size, 1 / self._curvature_unit)

    def shares_matrix_with(self, other: "ScaledProblem") -> bool:
        return self.form.A is other.form.A and self.form.coupling is other.form.coupling

    def _layout(self) -> tuple[Indices, ...]:
        return self._rows, self._columns, self._slack_rows

    def entries(self) -> Entries:
        A, slack, row_units = self._problem.A, self._slack_rows, 1 / self.row_scales
        rows = A.columns + self._rows
        columns = np.concatenate((self._columns, rows[slack]))
        column_units = np.concatenate((self._x_unit, row_units[slack]))
        return Entries(A.columns + A.rows, columns, rows, column_units, row_units)

    def slacks(self) -> tuple[slice, Indices]:
        """Their columns in the form, and their rows."""
        return slice(len(self._columns), None), self._slack_rows

    def dense_columns(self) -> Indices | None:
        is_dense = self._problem.is_dense
        return None if is_dense is None else indices_of(is_dense[self._columns])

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
        reduced_costs = self.form.reduced_costs(point.z)
        row_duals = point.y.copy()
        row_duals[self._slack_rows] = reduced_costs[kept:]
        x, y = self._fixed_x + self.ray(point.x), self.row_duals(row_duals)
        z = problem.gradient(x) - problem.A.transposed_times(y)
        z[self._columns] = reduced_costs[:kept] * self._z_unit
        return Solution(np.minimum(np.maximum(x, problem.col_lower), problem.col_upper), y, z)
