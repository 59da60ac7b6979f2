"""The steps for a Q that misses convexity by the rounding of its data.

Most often the barrier terms outweigh what is missing, a run finds an optimum for Q as it is, and
its multipliers show that no other is better. Otherwise convex underestimates bound the objective,
on ever smaller boxes (branch and bound).
"""

import heapq
import math
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from pdq._check.doubt import NONCONVEX_DOUBT
from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule
from pdq._core.arrays import Floats
from pdq._core.rounding import DUAL_ROUNDING, EPSILON
from pdq._driver.finishing import finished_outcome
from pdq._driver.runner import Outcome, Runner, judged
from pdq._driver.strategy import Method, outcome_of
from pdq._quadratic.convexity import Shortfall, is_exactly_convex
from pdq._quadratic.global_bounds import is_global, underestimate
from pdq._quadratic.ranges import implied_bounds
from pdq._result import Status

# The boxes may number this over the columns that lack convexity. Among many, halving is hopeless.
BOXES_TIMES_COLUMNS = 600
RESTS_ON_ROUNDING = (
    "Q misses convexity by its rounding, and x can go so far where Q is flat but for that, that the "
    "rounding may decide the objective; the model may be unbounded"
)


def nearly_convex_outcome_of(
    method: Method, shortfall: Shortfall, rule: Rule, runner: Runner
) -> Outcome:
    """`method` is tried on Q as it is."""
    with runner.without_fallbacks():
        first = runner.outcome_of(partial(method, rule, runner))
    if first.status not in (Status.OPTIMAL, Status.INACCURATE):
        return first
    search = _Search(rule, shortfall, runner)
    if first.audit is not None and search.is_proved_best(first.audit):
        return first if first.status == Status.OPTIMAL else judged(first.audit)
    runner.record("made Q convex")
    outcome = runner.outcome_of(search.outcome)
    return replace(outcome, audit=outcome.audit or search.best or first.audit)


def unless_decided_by_last_digits(outcome: Outcome, rule: Rule, runner: Runner) -> Outcome:
    """For a Q that is convex in double precision. Where x is huge, its last digits matter too."""
    point, problem = outcome.audit, rule.problem
    if outcome.status != Status.OPTIMAL or point is None or not problem.c.any():
        return outcome
    assert problem.Q is not None
    size = max(NONCONVEX_DOUBT * abs(point.objective), DUAL_ROUNDING * point.objective_terms)
    if EPSILON * point.quadratic_terms <= size or is_exactly_convex(problem.Q, runner.runtime):
        return outcome
    return Outcome(Status.INACCURATE, point, message=RESTS_ON_ROUNDING)


class _Search:
    """`best` is the best local optimum so far."""

    def __init__(self, rule: Rule, shortfall: Shortfall, runner: Runner) -> None:
        self._rule, self._runner, self._shift = rule, runner, shortfall.shift
        self._lower, self._upper = implied_bounds(rule.problem)
        self._is_shifted = (self._shift > 0) & np.isfinite(self._upper - self._lower)
        # What only Q's last digits lack is no reason to think that x would go on for ever.
        self._is_bounded = shortfall.is_in_last_digits or self._is_shifted[self._shift > 0].all()
        self.best: Audit | None = None

    def is_proved_best(self, point: Audit) -> bool:
        """Keep it, if it is a better local optimum."""
        if not point.passes or (self.best is not None and self.best.objective <= point.objective):
            return False
        self.best, widths = point, self._upper - self._lower
        spare, runtime = NONCONVEX_DOUBT * abs(point.objective), self._runner.runtime
        return self._is_bounded and is_global(self._rule.problem, point, widths, spare, runtime)

    def outcome(self) -> Outcome:
        """Each box in the queue has a bound on the objective within it."""
        order, runner, least = count(), self._runner, -math.inf
        boxes = [(-math.inf, next(order), self._lower, self._upper)]
        for number in range(1 + BOXES_TIMES_COLUMNS // int(np.count_nonzero(self._shift))):
            _, _, lower, upper = heapq.heappop(boxes)
            relaxed = self._relaxed(lower, upper, runner.aside() if number else runner)
            if relaxed.status == Status.OPTIMAL and relaxed.audit is not None:
                if self._improves_to_best(relaxed.audit):
                    return judged(self.best)
                bound, halves = relaxed.audit.objective, self._halves(lower, upper, relaxed.audit)
                for half in halves:
                    heapq.heappush(boxes, (bound, next(order), *half))
            elif not number or relaxed.status != Status.INFEASIBLE:
                return self._unsolved(relaxed, is_whole=not number)
            if not self._is_bounded:
                break
            best, least = self.best, boxes[0][0] if boxes else math.inf
            if best is not None and best.objective - least <= NONCONVEX_DOUBT * abs(best.objective):
                return judged(best)
            if not boxes:
                break
        if self.best is not None and self._is_zero(self.best, least):
            return judged(self.best)
        return Outcome(Status.INACCURATE, message=RESTS_ON_ROUNDING)

    def _relaxed(self, lower: Floats, upper: Floats, runner: Runner) -> Outcome:
        """Implied bounds stay out of the problem, where they would take the rows' multipliers."""
        problem = replace(
            underestimate(self._rule.problem, self._shift, lower, upper),
            col_lower=np.where(lower > self._lower, lower, self._rule.problem.col_lower),
            col_upper=np.where(upper < self._upper, upper, self._rule.problem.col_upper),
        )
        return outcome_of(replace(self._rule, problem=problem), runner)

    def _improves_to_best(self, relaxed: Audit) -> bool:
        """Go on to a local optimum for Q as it is, from a point that is better than any so far."""
        point = audit(self._rule, relaxed.solution)
        if self.best is not None and point.objective >= self.best.objective:
            return False
        if not point.passes:
            point = finished_outcome(self._rule, point, self._runner.runtime).audit or point
        return self.is_proved_best(point)

    def _halves(self, lower: Floats, upper: Floats, relaxed: Audit) -> list[tuple[Floats, Floats]]:
        """Cut at the column where the underestimate is worst."""
        x = relaxed.solution.x
        j = np.where(self._is_shifted, self._shift * (x - lower) * (upper - x), -1.0).argmax()
        is_cut = (np.arange(len(x)) == j) & self._is_shifted
        middle = (lower[j] + upper[j]) / 2
        return [(lower, np.where(is_cut, middle, upper)), (np.where(is_cut, middle, lower), upper)]

    def _unsolved(self, relaxed: Outcome, is_whole: bool) -> Outcome:
        """A proof for the first box holds for Q as it is, since a ray has no shifted column."""
        if relaxed.status in (Status.TIME_LIMIT, Status.INTERRUPTED) or is_whole:
            point = relaxed.audit and audit(self._rule, relaxed.audit.solution)
            return replace(relaxed, audit=point, sides=None)
        return Outcome(Status.INACCURATE, message=RESTS_ON_ROUNDING)

    def _is_zero(self, point: Audit, least: float) -> bool:
        """A variance that is lost in the rounding of Q is measured by its terms."""
        problem, x = self._rule.problem, point.solution.x
        is_lost = not problem.c.any() and abs(point.objective) <= self._shift @ x**2
        return is_lost and point.objective - least <= NONCONVEX_DOUBT * point.quadratic_terms
