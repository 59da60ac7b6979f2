"""Gives a row's last small violation to a column that meets no other row.

Presolve shifts a row's bounds by the terms that leave it. A slack that is restored from those
bounds has their rounding, which is large beside the row's own if the terms cancelled.
"""

from dataclasses import replace

import numpy as np

from pdq._core import Floats, Problem, Solution, indices_of


def with_slacks_refitted(problem: Problem, solution: Solution, activity: Floats) -> Solution | None:
    """None if no violated row has such a column, with room to move."""
    A, columns = problem.A, indices_of(problem.A.lengths() == 1)
    rows, entries = A.index[A.start[columns]], A.value[A.start[columns]]
    shortfall = np.clip(activity, problem.row_lower, problem.row_upper) - activity
    moved = solution.x[columns] + shortfall[rows] / entries
    has_room = (problem.col_lower[columns] <= moved) & (moved <= problem.col_upper[columns])
    able = indices_of(has_room & (moved != solution.x[columns]))
    if not len(able):
        return None
    chosen = able[np.unique(rows[able], return_index=True)[1]]
    x = solution.x.copy()
    x[columns[chosen]] = moved[chosen]
    return replace(solution, x=x)
