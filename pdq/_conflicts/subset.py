"""Some of a model's bounds, and the model that has only those.

An entry is a column or, after the columns, a row. A member is one of an entry's two bounds.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pdq._check import column_multipliers, column_sums, infeasibility, rule_for
from pdq._core import PRIMAL_ROUNDING, Floats, Indices, Mask, Problem, indices_of

LOWER, UPPER = 0, 1
# By side, the bound of an entry that lacks that member.
ABSENT = np.array([[-np.inf], [np.inf]])


@dataclass(frozen=True, eq=False)
class Subset:
    """`has[side, entry]` marks the members. `certificate` is over all the rows of `whole`."""

    whole: Problem
    has: Mask
    certificate: Floats | None = None

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.has))

    @cached_property
    def rows(self) -> Indices:
        return indices_of((self.has[LOWER] | self.has[UPPER])[self.whole.A.columns :])

    @cached_property
    def columns(self) -> Indices:
        """Those with a member, and those in its rows; or one, since other solvers need one."""
        is_used, count = self.has[LOWER] | self.has[UPPER], self.whole.A.columns
        is_needed = is_used[:count] | _is_in_rows(self.whole, is_used[count:])
        is_needed[:1] |= not is_needed.any()
        return indices_of(is_needed)

    @cached_property
    def entries(self) -> Indices:
        return np.concatenate((self.columns, self.whole.A.columns + self.rows))

    @cached_property
    def problem(self) -> Problem:
        """It has only `rows` and `columns`, and no costs."""
        count = len(self.columns)
        lower, upper = np.where(self.has, self.whole.bounds(), ABSENT)[:, self.entries].copy("C")
        c, A = np.zeros(count), self.whole.A.submatrix(self.rows, self.columns)
        return Problem(c, A, lower[count:], upper[count:], lower[:count], upper[:count])

    def over_all_rows(self, y: Floats) -> Floats:
        padded = np.zeros(self.whole.A.rows)
        padded[self.rows] = y
        return padded

    def narrowed_by(self, y: Floats, tolerance: float) -> "Subset | None":
        """The members that these multipliers of `rows` use, if they prove just those infeasible."""
        z = column_multipliers(*column_sums(self.problem.A, y), PRIMAL_ROUNDING)
        multipliers, certificate = np.concatenate((z, y)), self.over_all_rows(y)
        has = np.zeros_like(self.has)
        has[:, self.entries] = multipliers > 0, multipliers < 0
        subset = Subset(self.whole, has & self.has, certificate)
        proof = infeasibility(rule_for(subset.problem, tolerance), certificate[subset.rows])
        return subset if proof.decides() else None


def all_of(problem: Problem, is_chosen: Mask | None = None) -> Subset:
    """Every finite bound, or those of the chosen rows and of the columns in them."""
    has = np.isfinite(problem.bounds())
    if is_chosen is not None:
        has &= np.concatenate((_is_in_rows(problem, is_chosen), is_chosen))
    return Subset(problem, has)


def _is_in_rows(problem: Problem, is_chosen: Mask) -> Mask:
    return column_sums(problem.A, is_chosen.astype(float))[1] > 0
