"""Whether all that the check forgives at a point is worth little beside its objective.

A multiplier is worth its product with its slack. A residual in c + Qx = Aᵀy + z is worth its
product with the way to the optimum. A bound, a row or a curvature limits that way. Where none does,
it is taken to be as long as x is large. It may be far longer, along a valley of columns that are
nearly dependent, as a timestamp is on a constant. Any residual above rounding could be its slope.
"""

import math
from typing import NamedTuple

import numpy as np

from pdq._check._entries import Entries
from pdq._check._propagation import MOST_ROUNDS, tighten
from pdq._check.rule import DEFAULT_TOLERANCE, LARGEST_SCALE, Rule
from pdq._core import DUAL_ROUNDING, GAP_ROUNDING, PRIMAL_ROUNDING, Csc, Floats, indices_of
from pdq._core._hessian import diagonal_of
from pdq._core.magnitudes import least_bound_size
from pdq._core.rounding import EXTENDED_ROUNDING

# The doubt may be this many tolerances of the objective. It is conclusive at the second number.
MOST_DOUBT = 100.0
CONCLUSIVE_DOUBT = 10.0
# Where Q misses convexity, another point may be better by this share of the objective.
NONCONVEX_DOUBT = 1e-4
# A valley may be this many times as long as x is large, for a full column. A sparse one shares
# fewer rows with others, and gets its own share of that.
REACH = 1e8
# A definite Q can have a curvature this many times below its last digit. Only a small QP can afford
# the digits that tell that from none.
ROUNDING_REACH = 1e3
# Beside large terms the rule puts much down to rounding. A point is surely feasible only if that
# excuses no more than this share of the model's unit, at the default tolerance or a tighter one.
EXCUSED_VIOLATION = 1e-3
# Likewise a residual above this share of its cost could be the slope of a ray. In a QP, the terms
# that hide it grow with x.
EXCUSED_COST = 1e-5
EXCUSED_COST_IN_QP = 1e-9
# With no more than these, the active-set method takes a few milliseconds.
FEW_NONZEROS = 5000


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
    # The worth of all else, if the optimum is near; and of the residuals, if it is far.
    doubt: float
    far_doubt: float
    primal_error: float
    dual_error: float
    # How far a violation goes beyond what rounding may excuse.
    telling_violation: float

    def objective_size(self, rule: Rule) -> float:
        size = abs(self.objective)
        return min(size, abs(self.linear)) if rule.discounts_constant else size


def excuses_for(rule: Rule) -> dict[str, float]:
    """The fields of `Excuses`, in `_entries`."""
    leniency, is_near = max(rule.tolerance / DEFAULT_TOLERANCE, 1.0), rule.is_optimum_near
    return {
        "violation": EXCUSED_VIOLATION * leniency,
        "violation_in_gap": LARGEST_SCALE * rule.residual_tolerance,
        "cost": (EXCUSED_COST if rule.problem.Q is None else EXCUSED_COST_IN_QP) * leniency,
        "reach": 1.0 if is_near else REACH / leniency**2,
        "rounding_reach": ROUNDING_REACH if _is_small_qp(rule) and not is_near else 1.0,
        "spread_reach": 0.0 if is_near else rule.spread_reach / leniency**2,
    }


def doubts_of(rule: Rule, errors: Summary) -> tuple[float, float]:
    """If the optimum is near, and if it is far."""
    doubt = errors.doubt + (0.0 if rule.excuses_violations else errors.excusable_gap)
    # Printed digits leave residuals that tell nothing of a valley.
    return max(doubt - rule.printed_gap, 0.0), 0.0 if rule.printed_gap else errors.far_doubt


def with_implied_bounds(rule: Rule, entries: Entries, errors: Summary) -> Summary:
    """If a distant optimum is feared, see how far the rows let each column go.

    An LP's objective is one more row, since only a better point matters.
    """
    problem, allowed = rule.problem, MOST_DOUBT * _allowed(rule, errors.objective_size(rule))
    if rule.printed_gap or errors.far_doubt <= allowed:
        return errors
    lower, upper = problem.col_lower.copy(), problem.col_upper.copy()
    rows = [(problem.A, problem.row_lower, problem.row_upper)]
    if problem.Q is None:
        costs = Csc.from_dense(np.array([problem.c]))
        rows.append((costs, np.array([-np.inf]), np.array([errors.linear])))
    for _ in range(MOST_ROUNDS):
        gains = [tighten(*each, lower, upper) for each in rows]
        if (far := entries.far_doubt_within(lower, upper)) <= allowed or not any(gains):
            break
    return errors._replace(far_doubt=far)


def is_objective_known(rule: Rule, x: Floats, errors: Summary, with_room: bool) -> bool:
    """To a share of itself, or else as a zero, to the rounding of its terms."""
    problem, size, (doubt, far) = rule.problem, errors.objective_size(rule), doubts_of(rule, errors)
    allowed, share = _allowed(rule, size), CONCLUSIVE_DOUBT if with_room else MOST_DOUBT
    if doubt <= share * allowed and far <= MOST_DOUBT * allowed:
        return True
    if problem.Q is None and not problem.c.any():
        return True
    terms = errors.primal_size + errors.quadratic_size
    share, noise = DUAL_ROUNDING if problem.Q is None else GAP_ROUNDING, DUAL_ROUNDING
    curved_noise = math.sqrt(noise)
    # In a QP, more precision may find digits in an objective that is lost in that rounding.
    is_worthwhile = _is_small_qp(rule) or share * terms > _negligible(rule)
    if with_room and problem.Q is not None and is_worthwhile:
        share = noise = curved_noise = EXTENDED_ROUNDING

    def is_within(rounding: float) -> bool:
        return max(size, doubt) <= rounding and far <= REACH * rounding

    # The terms of a stiff penalty can dwarf an objective whose own parts do not cancel at all.
    has_cancelled = size <= DUAL_ROUNDING * errors.primal_size or not problem.c.any()
    of_rows = min(min(share, PRIMAL_ROUNDING) * errors.pressed_size, _negligible(rule))
    if is_within(of_rows + has_cancelled * share * terms):
        return True
    worth = _worth_of_zeros(rule, x, np.where(problem.c == 0, curved_noise, noise))
    return worth > 0 and is_within(worth + of_rows)


def _allowed(rule: Rule, size: float) -> float:
    return max(rule.tolerance, DEFAULT_TOLERANCE) * size


def _negligible(rule: Rule) -> float:
    """An objective that the tolerance of the gap cannot tell from zero."""
    return rule.tolerance * rule.primal_unit * rule.cost_unit


def _is_small_qp(rule: Rule) -> bool:
    A, Q = rule.problem.A, rule.problem.Q
    return Q is not None and A.nonzeros + Q.nonzeros <= FEW_NONZEROS


def _worth_of_zeros(rule: Rule, x: Floats, shares: Floats) -> float:
    """Of the objective's columns, if none moves a row by its share of the unit. Otherwise zero."""
    problem, A = rule.problem, rule.problem.A
    squares = np.zeros(A.columns) if problem.Q is None else np.abs(diagonal_of(problem.Q))
    counted = indices_of((problem.c != 0) | (squares > 0))
    if ((sizes := np.abs(x[counted])) > shares[counted]).any():
        return 0.0
    part = A.submatrix(np.arange(A.rows, dtype=np.int32), counted)
    largest = np.ones(len(counted))
    np.maximum.at(largest, np.repeat(np.arange(len(counted)), part.lengths()), np.abs(part.value))
    unit = min(least_bound_size(rule.limits.lower, rule.limits.upper, A.columns), 1.0)
    noise = shares[counted] * unit / largest
    slopes = np.abs(problem.c[counted]) + squares[counted] * noise
    return float(slopes @ noise) if (sizes <= noise).all() else 0.0
