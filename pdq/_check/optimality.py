"""How far a primal and dual point is from optimal."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pdq._check._entries import Entries
from pdq._check.rule import LARGEST_SCALE, RESIDUAL_FACTOR, Rule
from pdq._core._hessian import diagonal_of
from pdq._core.arrays import Floats
from pdq._core.magnitudes import least_bound_size, least_size
from pdq._core.problem import Solution
from pdq._core.rounding import DUAL_ROUNDING, GAP_ROUNDING, PRIMAL_ROUNDING

# Beside large terms the rule puts much down to rounding. A point is conclusive only if that excuses
# no more than these shares of the model's units, at the default tolerance or a tighter one.
EXCUSED_VIOLATION = 1e-3
EXCUSED_COST = 1e-5
DEFAULT_TOLERANCE = 1e-8
# A cost is also excused below this share of the largest entry of Qx.
EXCUSED_CURVED = 1e-13
# An objective counts as zero below this share of the least cost times the least bound, or below the
# second share of its own terms.
NEGLIGIBLE_OBJECTIVE = 1e-2
CANCELLED_OBJECTIVE = 1e-5
# In a sum of squares, the constant cancels nearly all the rest as a matter of course.
CANCELLED_IN_QP = 1e-7


@dataclass(frozen=True)
class Audit:
    """The worst relative errors of a solution, and what follows from them.

    A point that `passes` meets the rule. It `is_conclusive` if it also owes little to the
    allowance for rounding, and its errors cannot move the objective by much of the objective's own
    size. `is_surely_feasible` is the part of that which concerns x alone. A point that
    `is_settled` is conclusive but for a small cost, which the rounding of the duals may hide.
    """

    solution: Solution
    activity: Floats
    objective: float
    objective_terms: float
    primal_residual: float
    dual_residual: float
    gap: float
    is_feasible: bool
    passes: bool
    is_surely_feasible: bool
    is_settled: bool
    is_conclusive: bool

    @property
    def error(self) -> float:
        """The least tolerance at which the solution passes."""
        return max(max(self.primal_residual, self.dual_residual) / RESIDUAL_FACTOR, self.gap)

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """The better of two points has the lower."""
        return not self.is_conclusive, not self.is_settled, self.error


class EntryErrors(NamedTuple):
    """Over the columns and then the rows, but for `residuals` and `costs`, which are the columns'.

    `excess` is how far each value lies beyond its bounds, and `slack` how far it is from the bound
    that its multiplier presses on. `bounds`, `costs` and `signs` are relative errors: of the
    bounds, of c + Qx = Aᵀy + z, and of multipliers that press on infinite bounds.
    """

    values: Floats
    terms: Floats
    multipliers: Floats
    excess: Floats
    slack: Floats
    dual_terms: Floats
    bounds: Floats
    signs: Floats
    residuals: Floats
    costs: Floats


class _Summary(NamedTuple):
    """Of the entries' errors: seven sums, and then five maxima."""

    primal_objective: float
    primal_size: float
    dual_objective: float
    dual_size: float
    # |x|ᵀ|Q||x|, which tells the rounding of xᵀQx. The two sizes count only each x·(Qx).
    quadratic_size: float
    # What the violations that the rule allows can add to the gap.
    excusable_gap: float
    # The gap, summed so that nothing in it can cancel.
    doubt: float
    primal_error: float
    dual_error: float
    # How far a violation goes beyond what rounding may excuse.
    telling_violation: float
    # How far a cost's residual goes beyond the tolerance.
    telling_residual: float
    largest_curved: float


def entry_errors(rule: Rule, solution: Solution) -> EntryErrors:
    """A NaN in the solution is a NaN in the errors."""
    return EntryErrors(*_entries(rule, solution).table())


def audit(rule: Rule, solution: Solution) -> Audit:
    problem, entries = rule.problem, _entries(rule, solution)
    most_excused = LARGEST_SCALE * rule.residual_tolerance
    errors = _Summary(
        *entries.summary(EXCUSED_VIOLATION * _leniency(rule), most_excused, PRIMAL_ROUNDING)
    )
    linear, size = errors.primal_objective, errors.primal_size
    objective, difference = linear + problem.offset, abs(linear - errors.dual_objective)
    own_size = min(abs(objective), abs(linear)) if rule.discounts_constant else abs(objective)
    gap_scale = max(own_size, rule.primal_unit * rule.cost_unit)
    terms = size + errors.dual_size + errors.quadratic_size
    rounding = GAP_ROUNDING * terms
    # Rounding counts only where it puts the tolerance out of reach.
    excused = rounding if 2 * rounding > rule.tolerance * gap_scale else 0.0
    primal, dual = errors.primal_error, errors.dual_error
    if rule.excuses_violations:
        excused += min(errors.excusable_gap, rule.most_excused_gap * gap_scale)
    gap = _as_error((difference - excused - rule.printed_gap) / gap_scale)

    is_feasible = primal <= rule.residual_tolerance
    passes = is_feasible and dual <= rule.residual_tolerance and gap <= rule.tolerance
    is_surely_feasible = is_feasible and errors.telling_violation == 0
    is_settled = is_conclusive = passes and is_surely_feasible
    if is_settled and (problem.Q is not None or np.count_nonzero(problem.c)):
        is_settled = _is_objective_settled(rule, errors, own_size, size)
        excused = EXCUSED_COST * _leniency(rule) * rule.cost_unit
        excused = max(excused, EXCUSED_CURVED * errors.largest_curved)
        is_conclusive = is_settled and errors.telling_residual <= excused
    return Audit(
        solution,
        entries.activity,
        objective,
        size,
        primal,
        dual,
        gap,
        is_feasible,
        passes,
        is_surely_feasible,
        is_settled,
        is_conclusive,
    )


def _entries(rule: Rule, solution: Solution) -> Entries:
    return Entries(rule, solution, DUAL_ROUNDING)


def _is_objective_settled(rule: Rule, errors: _Summary, objective: float, terms: float) -> bool:
    """Whether it is known to the residuals' tolerance, relative to itself."""
    size = errors.doubt / (RESIDUAL_FACTOR * max(rule.tolerance, DEFAULT_TOLERANCE))
    Q = rule.problem.Q
    if size <= max(objective, (CANCELLED_OBJECTIVE if Q is None else CANCELLED_IN_QP) * terms):
        return True
    least_bound = least_bound_size(rule.limits.lower, rule.limits.upper, rule.problem.A.columns)
    least_cost = least_size(rule.problem.c)
    if Q is not None:
        least_cost = min(least_cost, least_size(diagonal_of(Q)) * rule.primal_unit)
    return size <= NEGLIGIBLE_OBJECTIVE * min(least_cost * least_bound, 1.0)


def _leniency(rule: Rule) -> float:
    return max(rule.tolerance / DEFAULT_TOLERANCE, 1.0)


def _as_error(value: float) -> float:
    return math.inf if math.isnan(value) else max(value, 0.0)
