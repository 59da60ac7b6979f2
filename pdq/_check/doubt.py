"""Whether all that the check forgives at a point is worth little beside its objective.

A multiplier is worth its product with its slack. A residual in c + Qx = Aᵀy + z is worth its product
with the way to the optimum. A bound or a curvature limits that way. Where neither does, it is taken
to be as long as x is large, and far longer unless the residual is down to its last digit: the way
may run along columns that are nearly dependent, as a timestamp is on a constant.
"""

from typing import NamedTuple

import numpy as np

from pdq._check.rule import DEFAULT_TOLERANCE, LARGEST_SCALE, Rule
from pdq._core._hessian import diagonal_of
from pdq._core.magnitudes import least_bound_size
from pdq._core.problem import Solution
from pdq._core.rounding import DUAL_ROUNDING, EXTENDED_ROUNDING, GAP_ROUNDING, PRIMAL_ROUNDING
import os
# The doubt may be this many tolerances of the objective. It is conclusive at the second number.
MOST_DOUBT = 100.0
CONCLUSIVE_DOUBT = 10.0
# Where Q misses convexity, another point may be better by this share of the objective.
NONCONVEX_DOUBT = 1e-4
# Beside large terms the rule puts much down to rounding. A point is surely feasible only if that
# excuses no more than this share of the model's unit, at the default tolerance or a tighter one.
EXCUSED_VIOLATION = 1e-3
# A residual above this share of its cost could be a ray's, however small it is beside its terms.
EXCUSED_COST = float(os.environ.get("EC",1e-9))
EXCUSED_LP = float(os.environ.get("ECL",1e-5))
REACH = float(os.environ.get("REACH",1e8))
RR = float(os.environ.get("RR",1e-15))


class Excuses(NamedTuple):
    """What the summary of a point lets pass."""

    # A violation, as a share of the telling one.
    violation: float
    # A violation that counts as a moved bound, and the share of its terms that is added to that.
    violation_in_gap: float
    violation_rounding: float
    # A residual, as a share of its cost, and as a share of its terms.
    cost: float
    residual_rounding: float
    extended_rounding: float
    # How many times as far as x is large the optimum may be.
    reach: float


class Summary(NamedTuple):
    """Of the entries' errors at a point."""

    objective: float
    # The objective without its constant, and how far the dual's is from that.
    linear: float
    difference: float
    # The sums of the two objectives' terms, which count only each x·(Qx); and |x|ᵀ|Q||x|.
    primal_size: float
    dual_size: float
    quadratic_size: float
    # Each multiplier times the terms of its row or column.
    pressed_size: float
    # What the violations that the rule allows add to the gap.
    excusable_gap: float
    # The worth of the rest, if the optimum is near. And that of the residuals, if it is far.
    doubt: float
    far_doubt: float
    primal_error: float
    dual_error: float
    # How far a violation goes beyond what rounding may excuse.
    telling_violation: float

    @property
    def terms(self) -> float:
        return self.primal_size + self.dual_size + self.quadratic_size

    def objective_size(self, rule: Rule) -> float:
        size = abs(self.objective)
        return min(size, abs(self.linear)) if rule.discounts_constant else size


def excuses_for(rule: Rule) -> Excuses:
    leniency = max(rule.tolerance / DEFAULT_TOLERANCE, 1.0)
    return Excuses(
        violation=EXCUSED_VIOLATION * leniency,
        violation_in_gap=LARGEST_SCALE * rule.residual_tolerance,
        violation_rounding=PRIMAL_ROUNDING,
        cost=(EXCUSED_LP if rule.problem.Q is None else EXCUSED_COST) * leniency,
        residual_rounding=RR,
        extended_rounding=EXTENDED_ROUNDING,
        reach=REACH / leniency,
    )


def is_objective_known(
    rule: Rule, solution: Solution, errors: Summary, doubt: float, with_room: bool = False
) -> bool:
    """To a share of itself, or else as a zero, to the rounding of its terms."""
    problem, size = rule.problem, errors.objective_size(rule)
    tolerance = max(rule.tolerance, DEFAULT_TOLERANCE)
    is_near = doubt <= (CONCLUSIVE_DOUBT if with_room else MOST_DOUBT) * tolerance * size
    if is_near and errors.far_doubt <= MOST_DOUBT * tolerance * size:
        return True
    if problem.Q is None and not problem.c.any():
        return True
    # In a QP, extended precision may yet find digits in an objective that is lost in its terms.
    share = DUAL_ROUNDING if problem.Q is None else EXTENDED_ROUNDING if with_room else GAP_ROUNDING
    rounding = share * (errors.primal_size + errors.quadratic_size)
    if not max(size, doubt) <= rounding:
        rounding = _rounding_of_zeros(rule, solution, share)
        rounding += min(share, GAP_ROUNDING) * errors.pressed_size * (rounding > 0)
    return max(size, doubt) <= rounding and errors.far_doubt <= excuses_for(rule).reach * rounding


def _rounding_of_zeros(rule: Rule, solution: Solution, share: float) -> float:
    """What the objective's columns could be worth, if each is too near zero for a row to tell."""
    problem, A = rule.problem, rule.problem.A
    squares = np.zeros(A.columns) if problem.Q is None else np.abs(diagonal_of(problem.Q))
    unit = min(least_bound_size(rule.limits.lower, rule.limits.upper, A.columns), 1.0)
    largest = np.ones(A.columns)
    np.maximum.at(largest, np.repeat(np.arange(A.columns), A.lengths()), np.abs(A.value))
    noise = share * unit / largest
    worth = (np.abs(problem.c) + squares * noise) * noise
    if (np.abs(solution.x) > noise)[worth > 0].any():
        return 0.0
    return float(worth.sum())
