"""The most that rounding a solution's numbers, to print them, can add to each of its errors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pdq._check._sums import column_sums, row_sums
from pdq._check.rule import Rule
from pdq._core import Floats, Solution


class Blur(NamedTuple):
    """The first three are relative, as in `EntryErrors`. The rest are absolute."""

    bounds: Floats | float = 0.0
    costs: Floats | float = 0.0
    signs: Floats | float = 0.0
    objective: float = 0.0
    gap: float = 0.0


def blur_of(
    rule: Rule,
    solution: Solution,
    values: Floats,
    errors_of: Callable[[Floats], Floats],
    is_z_printed: bool,
) -> Blur:
    """`values` are x and Ax. `errors_of` says how far each printed number may be from its own."""
    problem, limits, columns = rule.problem, rule.limits, len(solution.x)
    dx, dy = errors_of(solution.x), errors_of(solution.y)
    moved = np.concatenate((dx, row_sums(problem.A, dx)[1]))
    curved = np.zeros(columns) if problem.Q is None else row_sums(problem.Q, dx)[1]
    priced = column_sums(problem.A, dy)[1] + curved
    # Rounding keeps a sign, but not that of a sum of rounded numbers.
    dz, unsigned = (errors_of(solution.z), 0 * priced) if is_z_printed else (priced, priced)
    multipliers = np.concatenate((solution.z, solution.y))
    pressed = np.where(multipliers > 0, limits.lower, limits.upper)
    pressed[(multipliers == 0) | np.isinf(pressed)] = 0.0
    gradient = problem.gradient(solution.x)
    objective = float(np.abs(gradient) @ dx)
    dual = np.abs(pressed) @ np.concatenate((dz, dy)) + np.abs(gradient - problem.c) @ dx
    return Blur(
        bounds=moved / np.where(values < limits.lower, limits.lower_scale, limits.upper_scale),
        costs=(priced + dz) / limits.cost_scale[:columns],
        signs=np.concatenate((unsigned, 0 * dy)) / limits.cost_scale,
        objective=objective,
        gap=objective + float(dual),
    )
