"""What the check allows each entry of a problem. One rule decides `optimal` and `infeasible`.

Arrays over the entries have the columns first, and then the rows.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pdq._check._leverage import direct_leverages, pass_leverages_on, spread_reach
from pdq._check._limits import EntryLimits
from pdq._core import DUAL_ROUNDING, PRIMAL_ROUNDING, Floats, Problem, diagonal_of, largest_finite
from pdq._core.magnitudes import is_all_leftovers, significant_sizes

DEFAULT_TOLERANCE = 1e-8
# Residuals may be this many times the tolerance, which is the gap's.
RESIDUAL_FACTOR = 10.0
# A violation is measured against its bound, up to this size. Past that it could hide a small row.
LARGEST_SCALE = 10.0
# A leverage of this size is a big-M. It may magnify a violation only to the second number times
# what a bound of 1 is allowed.
BIG_M = 1e6
LARGEST_MAGNIFIED = 1e3
# A switch, a column within ±1, passes its leverage on to others in its rows, this many times over.
LONGEST_LINK = 4
# Numbers below this size are in small units, and errors are measured against them in place of 1.
FAR_BELOW_ONE = 1e-3
# A row whose entries are all below this share of the others', and of 1, is empty but for noise.
NOISE_ROW = 1e-13
# A full column is nearly constant if its entries differ by less than this share, as timestamps may.
NARROW_SPREAD = 1e-8
# Tiny violations can move a QP's optimum far, so they excuse only this many tolerances.
EXCUSED_GAP_IN_QP = 100.0


class Limits(NamedTuple):
    """For each entry. `cost_scale` is of the reduced costs and the rows' multipliers."""

    lower: Floats
    upper: Floats
    lower_scale: Floats
    upper_scale: Floats
    cost_scale: Floats


@dataclass(frozen=True)
class Rule:
    """An error is a violation, less its rounding, over the entry's scale."""

    problem: Problem
    tolerance: float
    # Of each entry. Without them, a violation is relative to its bound, however large.
    leverages: Floats | None = None
    # Where some differ from `primal_unit`: the least scale of each entry.
    units: Floats | None = None
    primal_rounding: float = PRIMAL_ROUNDING
    primal_unit: float = 1.0
    cost_unit: float = 1.0
    # Whether the gap must be small beside the objective without its constant, too.
    discounts_constant: bool = True
    # Whether the gap is measured at the bounds as the point's violations have moved them.
    excuses_violations: bool = False
    # The most relative gap that this may close.
    most_excused_gap: float = math.inf
    # How much of the gap, in the objective's units, may come from printing in few digits.
    printed_gap: float = 0.0
    # Q is still convex with this taken from its diagonal.
    least_curvature: Floats | None = None
    # Beside a column that is nearly constant, a valley is this many times as long as usual.
    spread_reach: float = 0.0
    # Whether it is known that no valley leads to a distant optimum.
    is_optimum_near: bool = False

    @property
    def residual_tolerance(self) -> float:
        return RESIDUAL_FACTOR * self.tolerance

    @property
    def entry_limits(self) -> EntryLimits:
        return EntryLimits(self, BIG_M, LARGEST_SCALE, LARGEST_MAGNIFIED)

    @cached_property
    def limits(self) -> Limits:
        return Limits(*self.entry_limits.table())

    def allowances(self, at_lower: Floats, terms: Floats) -> Floats:
        """How far each entry may pass its lower bound, where `at_lower` > 0, or else its upper."""
        scale = np.where(at_lower > 0, self.limits.lower_scale, self.limits.upper_scale)
        return self.residual_tolerance * scale + self.primal_rounding * terms


def rule_for(problem: Problem, tolerance: float) -> Rule:
    leverages, greatest, row_sizes, least_row_size = direct_leverages(problem.A)
    for _ in range(LONGEST_LINK if greatest >= BIG_M else 0):
        is_switch = (problem.col_lower >= -1) & (problem.col_upper <= 1)
        pass_leverages_on(problem.A, leverages, is_switch)
    primal_unit, units = _unit(_primal_size(problem)), None
    if least_row_size < FAR_BELOW_ONE:
        is_noise = row_sizes <= NOISE_ROW * min(row_sizes.max(), 1.0)
        is_small = (row_sizes < min(FAR_BELOW_ONE, primal_unit)) & ~is_noise
        units = np.full(len(leverages), primal_unit)
        units[problem.A.columns :][is_small] = row_sizes[is_small]
    cost_size, least_curvature = largest_finite(problem.c), None
    if problem.Q is not None:
        squares = diagonal_of(problem.Q)
        cost_size = max(cost_size, primal_unit * largest_finite(squares))
        least_curvature = squares * (problem.Q.lengths() == 1)
    return Rule(
        problem,
        tolerance,
        leverages,
        units,
        primal_unit=primal_unit,
        cost_unit=_unit(cost_size),
        least_curvature=least_curvature,
        spread_reach=spread_reach(problem.A, PRIMAL_ROUNDING, NARROW_SPREAD),
    )


def excusing(rule: Rule) -> Rule:
    """For a point of unknown origin, which may answer rows that conflict within the tolerance."""
    most = math.inf if rule.problem.Q is None else EXCUSED_GAP_IN_QP * rule.tolerance
    return replace(rule, excuses_violations=True, most_excused_gap=most)


def relative_rule_for(problem: Problem, tolerance: float) -> Rule:
    """Each violation is relative to its bound, however large. It decides no status of a model."""
    return Rule(problem, tolerance, primal_rounding=DUAL_ROUNDING, discounts_constant=False)


def _primal_size(problem: Problem) -> float:
    """A box around zero says little of how large x is, so it counts only if nothing else does."""
    if (size := largest_finite(problem.row_lower, problem.row_upper)) >= FAR_BELOW_ONE:
        return size
    lower, upper = problem.col_lower, problem.col_upper
    telling = (problem.row_lower, problem.row_upper, lower[lower > 0], upper[upper < 0])
    for bounds in (telling, (lower, upper)):
        values = np.concatenate(bounds)
        if not is_all_leftovers(values):
            return float(significant_sizes(values).max())
    return 1.0


def _unit(size: float) -> float:
    return size if 0 < size < FAR_BELOW_ONE else 1.0
