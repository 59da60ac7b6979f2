"""Costs so far above the others that the optimum will pay them only if it must."""

import numpy as np

from pdq._core.arrays import Mask
from pdq._core.magnitudes import size_after_gap
from pdq._core.problem import Problem

# A penalty is this many times all the ordinary costs.
PENALTY_RATIO = 1e4
# It is on a column that meets one row, and so lets that be missed; or else it is this large.
# Where most are so, all count, since presolve gives some of those columns more rows.
HUGE_COST = 1e9


def penalized_columns(problem: Problem) -> Mask | None:
    """Each has a bound that its cost presses on, and no curvature. None if there are none."""
    sizes = np.abs(problem.c)
    if not sizes.max(initial=0) >= PENALTY_RATIO * sizes.min(initial=np.inf, where=sizes > 0):
        return None
    is_penalized = sizes >= size_after_gap(sizes, PENALTY_RATIO, 0.0)
    is_evident = is_penalized & ((problem.A.lengths() <= 1) | (sizes >= HUGE_COST))
    if 2 * np.count_nonzero(is_evident) <= np.count_nonzero(is_penalized):
        is_penalized = is_evident
    is_penalized &= np.isfinite(np.where(problem.c > 0, problem.col_lower, problem.col_upper))
    if problem.Q is not None:
        is_penalized &= problem.Q.lengths() == 0
    return is_penalized if is_penalized.any() else None
