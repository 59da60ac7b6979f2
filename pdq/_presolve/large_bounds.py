"""Bounds so far beyond the other data that they most likely stand for infinity."""

from dataclasses import replace

import numpy as np

from pdq._barrier.scaling import large_bound_cutoff
from pdq._core.problem import Problem

# Outlying bounds of this size or more are left out until the answer shows that they matter.
HUGE_BOUND = 1e9


def without_huge_bounds(problem: Problem) -> Problem:
    """A relaxation of the problem, or the problem itself if it has no such bounds."""
    cutoff = large_bound_cutoff(
        np.concatenate((problem.row_lower, problem.col_lower)),
        np.concatenate((problem.row_upper, problem.col_upper)),
        HUGE_BOUND,
    )
    if cutoff == np.inf:
        return problem
    return replace(
        problem,
        row_lower=np.where(problem.row_lower > -cutoff, problem.row_lower, -np.inf),
        row_upper=np.where(problem.row_upper < cutoff, problem.row_upper, np.inf),
        col_lower=np.where(problem.col_lower > -cutoff, problem.col_lower, -np.inf),
        col_upper=np.where(problem.col_upper < cutoff, problem.col_upper, np.inf),
    )
