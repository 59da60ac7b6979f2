"""The dual LP, whose normal equations are as small as a tall problem is narrow."""

import numpy as np

from pdq._check import Audit, Checker, Proof
from pdq._core import Floats, Problem, Solution, indices_of, within_bounds
from pdq._core.validation import is_indexable

# The dual is solved for a problem with this many rows to a column, unless it is tiny anyway.
TALL = 2.0
LEAST_ROWS = 300


def is_tall(problem: Problem) -> bool:
    A = problem.A
    # In the dual, a row with two bounds is two columns.
    fits = is_indexable(A.columns, 2 * A.rows + A.columns, 2 * A.nonzeros + A.columns)
    # The dual would lose the tree, which saves more iterations than its shape saves work.
    is_plain = problem.Q is None and problem.tree is None
    return fits and is_plain and A.rows >= max(TALL * A.columns, LEAST_ROWS)


class Dualized:
    """A `Checker` for `dual`. It hands points and certificates to the primal's `checker`.

    x is measured from an anchor, one of its bounds, whose multiplier is the slack of a dual row.
    Every other bound is a dual column.
    """

    def __init__(self, primal: Problem, checker: Checker) -> None:
        self._primal, self._checker = primal, checker
        lower, upper, A = primal.col_lower, primal.col_upper, primal.A
        from_upper = np.abs(upper) < np.abs(lower)
        from_lower = np.isfinite(lower) & ~from_upper
        self._anchor = anchor = np.where(from_lower, lower, np.where(from_upper, upper, 0.0))
        boxed = indices_of(np.isfinite(upper - lower))

        is_equation = primal.row_lower == primal.row_upper
        below = np.flatnonzero(np.isfinite(primal.row_lower))
        above = np.flatnonzero(np.isfinite(primal.row_upper) & ~is_equation)
        self._rows = rows = np.concatenate((below, above)).astype(np.int32)
        sides = np.concatenate((primal.row_lower[below], primal.row_upper[above]))
        widths = np.where(from_upper, lower, upper)[boxed] - anchor[boxed]
        may_rise = np.concatenate((np.arange(len(rows)) < len(below), from_upper[boxed]))
        may_fall = ~may_rise
        may_fall[: len(below)] = is_equation[below]

        matrix = A.transposed().submatrix(np.arange(A.columns, dtype=np.int32), rows)
        self.dual = Problem(
            -np.concatenate((sides - A.times(anchor)[rows], widths)),
            matrix.with_unit_columns(boxed, 1.0),
            np.where(from_lower, -np.inf, primal.c),
            np.where(from_upper, np.inf, primal.c),
            np.where(may_fall, -np.inf, 0.0),
            np.where(may_rise, np.inf, 0.0),
            -(primal.offset + float(primal.c @ anchor)),
        )

    def audit(self, solution: Solution) -> Audit:
        primal, x, y = self._primal, self._anchor - solution.y, self._row_duals(solution.x)
        z = primal.c - primal.A.transposed_times(y)
        return self._checker.audit(within_bounds(primal, x, y, z))

    def infeasibility(self, y: Floats) -> Proof:
        """What shows that the dual is infeasible is a ray of the primal."""
        return self._checker.improvement(-y)

    def improvement(self, ray: Floats) -> Proof:
        """A ray of the dual shows that the primal is infeasible."""
        return self._checker.infeasibility(self._row_duals(ray))

    def _row_duals(self, x: Floats) -> Floats:
        return np.bincount(self._rows, x[: len(self._rows)], self._primal.A.rows).astype(float)
