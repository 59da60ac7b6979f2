"""Bounds that conflict by less than the check allows: how they give way, and the check after it."""

from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

import numpy as np

from pdq._check._sums import column_sums, row_sums
from pdq._check.certificates import Proof, column_multipliers, conflict_terms
from pdq._check.checker import DirectChecker
from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule
from pdq._core import Floats, Mask, Problem, Solution

# The conflict is given to fewer bounds if it takes no more than this share of their allowances.
COMFORTABLE_SHARE = 0.9
# Bounds move a little further than they must, so that rounding cannot leave the conflict open.
OVERSHOOT = 1 + 1e-6
# The barrier needs room inside them, so for it they move this many times as far, up to the second
# share of their allowances.
ROOM_INSIDE = 2.0
MOST_SHARE = 0.99


def widened_bounds(
    rule: Rule,
    x: Floats,
    multipliers: Floats,
    current: Floats,
    conflict: float,
    groups: Iterable[Mask],
) -> tuple[Mask, Floats]:
    """Which of the `current` bounds give way, and where they go.

    They are those that the `multipliers` press on, and their sum with those weights falls short by
    `conflict`. The first group that has room gives way, each by the same share of its allowance.
    """
    at_lower, weights = multipliers > 0, np.abs(multipliers)
    given = np.where(at_lower, rule.limits.lower, rule.limits.upper)
    moved = np.where(current == given, 0.0, np.abs(current - given))
    terms = np.concatenate((np.abs(x), row_sums(rule.problem.A, x)[1]))
    room = rule.allowances(multipliers, np.maximum(terms, conflict_terms(rule, multipliers)))
    for giving in groups:
        share = (conflict + weights[giving] @ moved[giving]) / (weights[giving] @ room[giving])
        if share <= COMFORTABLE_SHARE:
            break
    outward = np.where(at_lower, -1.0, 1.0)
    widened = given + outward * np.maximum(OVERSHOOT * share * room, moved)
    return giving, np.nextafter(widened, outward * np.inf)


def widened_for(rule: Rule, problem: Problem, conflict: Proof) -> Problem:
    """The bounds that this conflict presses on give way, each by the same share of its allowance.

    `problem` is the rule's, but for the bounds that have given way already.
    """
    z = column_multipliers(*column_sums(problem.A, conflict.vector), rule.primal_rounding)
    multipliers = np.concatenate((z, conflict.vector))
    share = min(ROOM_INSIDE * conflict.margin / conflict.allowance, MOST_SHARE)
    room = share * rule.allowances(multipliers, conflict_terms(rule, multipliers))
    lower, upper = bounds = problem.bounds()
    np.minimum(lower, rule.limits.lower - room, out=lower, where=multipliers > 0)
    np.maximum(upper, rule.limits.upper + room, out=upper, where=multipliers < 0)
    return problem.with_bounds(bounds)


class ForgivingChecker(DirectChecker):
    """For the vectors of a problem that `widened_for` has made."""

    def audit(self, solution: Solution) -> Audit:
        return forgiving_audit(self._rule, solution, has_widened=True)


def forgiving_audit(rule: Rule, solution: Solution, has_widened: bool) -> Audit:
    """x stays within the model's own column bounds if it can, and the gap closes at them."""
    problem = rule.problem
    x = np.minimum(np.maximum(solution.x, problem.col_lower), problem.col_upper)
    choices = [solution] if (x == solution.x).all() else [replace(solution, x=x), solution]
    audits = []
    for each in choices:
        if (checked := audit(rule, each)).passes:
            return checked
        audits.append(checked)
    if not has_widened:
        return checked
    excusing = replace(rule, excuses_violations=True)
    for first in audits:
        for shown in (first, audit(rule, _with_matching_duals(rule, first.solution))):
            if shown.is_within_tolerance and (checked := audit(excusing, shown.solution)).passes:
                return checked
    return audit(excusing, solution)


def with_matching_objectives(rule: Rule, point: Audit) -> Audit:
    """The better of a point that misses some bounds slightly, and the same with other duals."""
    if not point.is_feasible or point.gap <= rule.tolerance:
        return point
    return min(
        point, audit(rule, _with_matching_duals(rule, point.solution)), key=attrgetter("rank")
    )


def _with_matching_duals(rule: Rule, solution: Solution) -> Solution:
    """Widened bounds part the objectives. The duals' own allowance can often make up for that."""
    x, y, z = solution.x, solution.y, solution.z
    multipliers = np.concatenate((z, y))
    bounds = np.where(multipliers > 0, rule.limits.lower, rule.limits.upper)[multipliers != 0]
    ratio = (rule.problem.gradient(x) @ x) / (multipliers[multipliers != 0] @ bounds)
    if not abs(ratio - 1) <= COMFORTABLE_SHARE * rule.residual_tolerance:
        return solution
    x_tail, y_tail = solution.tails or (0 * x, 0 * y)
    return Solution(x, ratio * y, ratio * z, (x_tail, y_tail + (y - ratio * y)))
