"""Bounds so far beyond the other data that they most likely stand for infinity.

Taking them so is a guess. The check, on the problem as it was given, shows whether it was right.
"""

import numpy as np

from pdq._core import Problem, largest_finite
from pdq._core.magnitudes import large_bound_cutoff

# A bound may stand for infinity from this size on.
HUGE = 1e9
# A row's bound must also be this many times its largest entry.
LEAST_BOUND_RATIO = 1e6


def without_huge_bounds(problem: Problem) -> Problem:
    """A row's bound stays if the row's own entries explain its size, as a big-M does."""
    sides = problem.col_lower, problem.row_lower, problem.col_upper, problem.row_upper
    if largest_finite(*sides) < HUGE:
        return problem
    lower, upper = bounds = problem.bounds()
    if large_bound_cutoff(lower, upper, HUGE) == np.inf:
        return problem
    A, sizes = problem.A, np.ones(len(lower))
    np.maximum.at(sizes, A.columns + A.index, np.abs(A.value))
    least = LEAST_BOUND_RATIO * sizes
    low, high = (np.where(np.abs(side) >= least, side, side / sizes) for side in (lower, upper))
    cutoffs = np.maximum(large_bound_cutoff(low, high, HUGE), least)
    lower[lower <= -cutoffs], upper[upper >= cutoffs] = -np.inf, np.inf
    return problem.with_bounds(bounds)
