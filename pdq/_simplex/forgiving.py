"""Moves bounds that conflict by less than the check allows, so that an optimum can be found."""

import numpy as np

from pdq._check._sums import row_sums
from pdq._check.certificates import conflict_terms
from pdq._check.rule import Rule
from pdq._core.arrays import Floats
from pdq._core.problem import Solution
from pdq._simplex.vertex import Vertex

# The conflict is given to fewer bounds if it takes no more than this share of their allowances.
COMFORTABLE_SHARE = 0.9
# Bounds move a little further than they must, so that rounding cannot leave the conflict open.
OVERSHOOT = 1 + 1e-6


def widen_bounds(vertex: Vertex, rule: Rule, row: Floats, violated: int, violation: float) -> None:
    """Remove the violation of a basic variable, whose tableau `row` shows that no pivot can.

    The variable's own bound moves if that is enough, since it has no multiplier and so the gap
    stays closed. Otherwise the rows of the conflict give way, and last its columns too, each by
    the same share of its allowance.
    """
    at_lower, weights = row > 0, np.abs(row)
    given = np.where(at_lower, rule.limits.lower, rule.limits.upper) / vertex.unit
    current = np.where(at_lower, vertex.lower, vertex.upper)
    is_involved = (row != 0) & (vertex.x == current)
    is_involved[violated] = True
    moved = np.where(is_involved, np.abs(current - given), 0.0)
    x = (vertex.x * vertex.unit)[: vertex.columns]
    terms = np.concatenate((np.abs(x), row_sums(rule.problem.A, x)[1]))
    room = rule.allowances(row, np.maximum(terms, conflict_terms(rule, row))) / vertex.unit
    variables = np.arange(len(row))
    rows = is_involved & (variables >= vertex.columns)
    for giving in (variables == violated, rows, is_involved):
        share = (violation + weights[giving] @ moved[giving]) / (weights[giving] @ room[giving])
        if share <= COMFORTABLE_SHARE:
            break
    outward = np.where(at_lower, -1.0, 1.0)
    widened = given + outward * np.maximum(OVERSHOOT * share * room, moved)
    widened = np.nextafter(widened, outward * np.inf)
    vertex.lower[giving & at_lower] = widened[giving & at_lower]
    vertex.upper[giving & ~at_lower] = widened[giving & ~at_lower]
    giving[violated] = False
    vertex.x[giving] = widened[giving]


def tolerated_range(vertex: Vertex, rule: Rule, share: float) -> tuple[Floats, Floats]:
    """The given bounds, each moved out by this share of its allowance, in the vertex's units."""
    spare = share * rule.residual_tolerance
    lower = rule.limits.lower - spare * rule.limits.lower_scale
    upper = rule.limits.upper + spare * rule.limits.upper_scale
    return lower / vertex.unit, upper / vertex.unit


def restore_bounds(vertex: Vertex, rule: Rule) -> None:
    vertex.lower[:] = rule.limits.lower / vertex.unit
    vertex.upper[:] = rule.limits.upper / vertex.unit
    np.clip(vertex.x, vertex.lower, vertex.upper, out=vertex.x)


def with_matching_duals(rule: Rule, solution: Solution) -> Solution:
    """Widened bounds part the objectives. The duals' own allowance can often make up for that."""
    multipliers = np.concatenate((solution.z, solution.y))
    bounds = np.where(multipliers > 0, rule.limits.lower, rule.limits.upper)[multipliers != 0]
    gradient = rule.problem.gradient(solution.x)
    ratio = (gradient @ solution.x) / (multipliers[multipliers != 0] @ bounds)
    if not abs(ratio - 1) <= COMFORTABLE_SHARE * rule.residual_tolerance:
        return solution
    return Solution(solution.x, ratio * solution.y, ratio * solution.z)
