"""How far a primal and dual point is from optimal."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from pdq._check._entries import Entries
from pdq._check.doubt import (
    NONCONVEX_DOUBT,
    Summary,
    doubts_of,
    excuses_for,
    is_objective_known,
    with_implied_bounds,
)
from pdq._check.rule import RESIDUAL_FACTOR, Rule
from pdq._core import EPSILON, GAP_ROUNDING, Floats, Solution


@dataclass(frozen=True)
class Audit:
    """The worst relative errors of a solution, and what follows from them.

    A point `is_within_tolerance` if each entry and the gap are. It `passes`, and is optimal, if
    `doubt`, which is the worth of all that those allowances forgive, is small beside the objective.
    It `is_conclusive` if it passes with room to spare, so that no more work could improve on it.
    It `is_surely_feasible` if x owes little to the allowance for rounding.
    """

    solution: Solution
    activity: Floats
    objective: float
    objective_terms: float
    quadratic_terms: float
    primal_residual: float
    dual_residual: float
    gap: float
    doubt: float
    is_feasible: bool
    is_surely_feasible: bool
    is_within_tolerance: bool
    passes: bool
    is_conclusive: bool

    @property
    def error(self) -> float:
        """The least tolerance that the solution is within."""
        return max(max(self.primal_residual, self.dual_residual) / RESIDUAL_FACTOR, self.gap)

    @property
    def rank(self) -> tuple[bool, bool, bool, float]:
        """The better of two points has the lower."""
        size = self.doubt if self.is_within_tolerance else self.error
        return not self.is_conclusive, not self.passes, not self.is_within_tolerance, size


class EntryErrors(NamedTuple):
    """Over the columns and then the rows, but for `costs`, which are the columns'.

    `excess` is how far each value lies beyond its bounds. The last three are relative errors: of
    the bounds, of multipliers that press on infinite bounds, and of c + Qx = Aᵀy + z.
    """

    values: Floats
    excess: Floats
    dual_terms: Floats
    bounds: Floats
    signs: Floats
    costs: Floats


def entry_errors(rule: Rule, solution: Solution) -> EntryErrors:
    """A NaN in the solution is a NaN in the errors."""
    return EntryErrors(*Entries(rule, solution).table())


def audit(rule: Rule, solution: Solution) -> Audit:
    """The doubles must be within the tolerance. The doubt and the objective count their tails."""
    extended_entries = entries = Entries(rule, solution)
    excuses = excuses_for(rule)
    extended = errors = Summary(**entries.summary(excuses))
    if solution.tails is not None:
        extended_entries = Entries(rule, solution, solution.tails)
        extended = Summary(**extended_entries.summary(excuses))
    primal, dual, gap = errors.primal_error, errors.dual_error, _relative_gap(rule, errors)
    is_feasible = primal <= rule.residual_tolerance
    is_surely_feasible = is_feasible and extended.telling_violation == 0
    is_within = is_feasible and dual <= rule.residual_tolerance and gap <= rule.tolerance
    if is_within:
        extended = with_implied_bounds(rule, extended_entries, extended)
    is_known = partial(is_objective_known, rule, solution.x, extended)
    is_conclusive = is_within and is_surely_feasible and is_known(with_room=True)
    passes = is_conclusive or (is_within and is_known(with_room=False))
    return Audit(
        solution,
        entries.activity,
        extended.objective,
        errors.primal_size,
        errors.quadratic_size,
        primal,
        dual,
        gap,
        doubts_of(rule, extended)[0],
        is_feasible,
        is_surely_feasible,
        is_within,
        passes,
        is_conclusive,
    )


def is_near_optimum(rule: Rule, solution: Solution, optimum: float) -> bool:
    """Whether its objective is as near as the rule asks, where the optimum is known."""
    errors = Summary(**Entries(rule, solution).summary(excuses_for(rule)))
    errors = errors._replace(doubt=errors.objective - optimum, far_doubt=0.0, excusable_gap=0.0)
    return is_objective_known(rule, solution.x, errors, with_room=False)


def beside_optimum(point: Audit, optimum: Audit) -> Audit:
    """A point within the tolerance passes too, if its objective is that of a conclusive one."""
    allowed = 2 * optimum.doubt + EPSILON * optimum.quadratic_terms
    is_equal = abs(point.objective - optimum.objective) <= allowed
    is_proved = optimum.is_conclusive and point.is_within_tolerance and is_equal
    return replace(point, passes=True) if is_proved and not point.passes else point


def with_bound(point: Audit, least: float, size: float) -> Audit:
    """Where Q misses convexity, a point must be near the `least` objective, beside that `size`."""
    passes = point.is_within_tolerance and point.objective - least <= NONCONVEX_DOUBT * abs(size)
    return replace(point, passes=passes, is_conclusive=passes)


def _relative_gap(rule: Rule, errors: Summary) -> float:
    scale = max(errors.objective_size(rule), rule.primal_unit * rule.cost_unit)
    rounding = GAP_ROUNDING * (errors.primal_size + errors.dual_size + errors.quadratic_size)
    # Rounding counts only where it puts the tolerance out of reach.
    excused = rounding if 2 * rounding > rule.tolerance * scale else 0.0
    if rule.excuses_violations:
        excused += min(errors.excusable_gap, rule.most_excused_gap * scale)
    gap = (errors.difference - excused - rule.printed_gap) / scale
    return math.inf if math.isnan(gap) else max(gap, 0.0)
