"""Bounds so far beyond the other data that they most likely stand for infinity."""

from dataclasses import replace

import numpy as np

from pdq._core.arrays import Floats
from pdq._core.problem import Problem

# Distant bounds are at least this many times all that is nearer.
GAP = 1e3
# From this size on, they are left out until the answer shows that they matter.
HUGE = 1e9


def horizon(lower: Floats, upper: Floats, least: float) -> float:
    """The size at which distant bounds begin, which is `least` or more; infinite if none are.

    A bound that keeps its value away from zero is never distant.
    """
    sizes = np.abs(np.concatenate((lower, upper)))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    if not sizes.max(initial=0) >= least:
        return np.inf
    forced = max(lower.max(), -upper.min())
    sizes = np.unique(sizes[sizes >= forced])
    beyond_gap = sizes[1:][(sizes[1:] >= GAP * sizes[:-1]) & (sizes[1:] >= least)]
    return float(beyond_gap.min(initial=np.inf))


def without_huge_bounds(problem: Problem) -> Problem | None:
    """None if it has none."""
    reach = horizon(
        np.concatenate((problem.row_lower, problem.col_lower)),
        np.concatenate((problem.row_upper, problem.col_upper)),
        HUGE,
    )
    if reach == np.inf:
        return None
    return replace(
        problem,
        row_lower=np.where(problem.row_lower > -reach, problem.row_lower, -np.inf),
        row_upper=np.where(problem.row_upper < reach, problem.row_upper, np.inf),
        col_lower=np.where(problem.col_lower > -reach, problem.col_lower, -np.inf),
        col_upper=np.where(problem.col_upper < reach, problem.col_upper, np.inf),
    )
