"""The problem as the solver's stages pass it on: always a minimization, and without names."""

from dataclasses import dataclass, replace

import numpy as np

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Indices, Mask

# Where a basis has a column or a row. A nonbasic one that is at neither bound is most often free.
BASIC, AT_LOWER, AT_UPPER, BETWEEN = 0, 1, -1, 2


@dataclass(frozen=True)
class RowTree:
    """The root is node 0, and a parent's number is below its children's.

    Only the rows have nodes. Presolve moves entries between columns, so `column_nodes` places those
    afresh. The tree steers the method, but no answer depends on it.
    """

    parent: Indices
    probability: Floats
    row_node: Indices

    def of_rows(self, rows: Indices) -> "RowTree":
        return replace(self, row_node=self.row_node[rows])


@dataclass(frozen=True)
class Problem:
    """The objective is offset + cᵀx + ½xᵀQx. Q has both triangles, and is None for an LP."""

    c: Floats
    A: Csc
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    offset: float = 0.0
    is_dense: Mask | None = None  # the columns that the user put in A_d
    Q: Csc | None = None
    tree: RowTree | None = None

    def gradient(self, x: Floats) -> Floats:
        """c + Qx, in a new array."""
        return self.c.copy() if self.Q is None else self.c + self.Q.transposed_times(x)

    def bounds(self) -> Floats:
        """A new table of the lower and the upper ones: the columns', and then the rows'."""
        sides = self.col_lower, self.row_lower, self.col_upper, self.row_upper
        return np.concatenate(sides).reshape(2, -1)

    def with_bounds(self, bounds: Floats) -> "Problem":
        x, rows = np.split(bounds, [self.A.columns], axis=1)
        return replace(self, row_lower=rows[0], row_upper=rows[1], col_lower=x[0], col_upper=x[1])

    def without_objective(self) -> "Problem":
        return replace(self, c=np.zeros(len(self.c)), offset=0.0, Q=None)


@dataclass(frozen=True)
class Solution:
    """A primal and dual point of a `Problem`, with c + Qx ≈ Aᵀy + z.

    One that was found in extended precision has `tails`: what rounding took from x and from y.
    """

    x: Floats
    y: Floats
    z: Floats
    tails: tuple[Floats, Floats] | None = None


def nearest_zero(problem: Problem) -> Solution:
    x = np.minimum(np.maximum(0.0, problem.col_lower), problem.col_upper)
    return Solution(x, np.zeros(problem.A.rows), problem.gradient(x))


def within_bounds(problem: Problem, x: Floats, y: Floats, z: Floats) -> Solution:
    """Clip x, and zero each z whose sign no bound allows. The check finds both as residuals."""
    lower, upper = problem.col_lower, problem.col_upper
    z = np.where(np.isinf(np.where(z > 0, lower, upper)), 0.0, z)
    return Solution(np.minimum(np.maximum(x, lower), upper), y, z)
