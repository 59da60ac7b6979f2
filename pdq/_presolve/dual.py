"""The dual LP, whose normal equations are as small as a tall problem is narrow."""

import numpy as np

from pdq._check.checker import Checker
from pdq._check.optimality import Audit
from pdq._core.arrays import indices_of
from pdq._core.problem import Problem, Solution, within_bounds

# The dual is solved for a problem with this many rows to a column, unless it is tiny anyway.
TALL = 2.0
LEAST_ROWS = 300


def is_tall(problem: Problem) -> bool:
    return problem.A.rows >= max(TALL * problem.A.columns, LEAST_ROWS)


class Dualized(Checker):
    """Points of `dual` go to the primal's checker. Certificates are the dual's own.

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
        super().__init__(self.dual)

    def audit(self, solution: Solution) -> Audit:
        primal, x = self._primal, self._anchor - solution.y
        y = np.bincount(self._rows, solution.x[: len(self._rows)], primal.A.rows).astype(float)
        z = primal.c - primal.A.transposed_times(y)
        return self._checker.audit(within_bounds(primal, x, y, z))
