"""A QP whose Q misses convexity by the rounding of its data.

Most often the barrier terms outweigh what is missing, a run finds an optimum for Q as it is, and
its multipliers show that no other is better. Otherwise convex underestimates bound the objective,
on ever smaller boxes (branch and bound).
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from pdq._check import DEFAULT_TOLERANCE, Audit, Rule, audit
from pdq._check.optimality import with_bound
from pdq._core import DUAL_ROUNDING, EPSILON, Floats, Problem
from pdq._driver.context import Context
from pdq._driver.jobs.job import Job
from pdq._driver.jobs.program import ConvexProgram, Program, Start
from pdq._driver.outcome import Outcome, judged
from pdq._driver.pivots import finished
from pdq._quadratic.convexity import LAST_DIGITS, Shortfall
from pdq._quadratic.global_bounds import is_global, shifted, underestimate
from pdq._quadratic.ranges import implied_bounds
from pdq._result import Status
from pdq._runtime import Runtime

# Over the square of how many columns lack convexity. Among many, halving is hopeless.
MOST_BOXES = 4000
SHIFTED_OPTIMUM = "the solution passed the check once Q was made convex on its diagonal"
RESTS_ON_ROUNDING = (
    "Q misses convexity by its rounding, and x can go so far where Q is nearly flat that the "
    "rounding may decide the objective; the model may be unbounded"
)


class ConvexQp(ConvexProgram):
    """The user's Q, which has passed the test of convexity."""

    def answer(self) -> Outcome | None:
        found = super().answer()
        return found and _unless_decided_by_last_digits(found, self.rule, self.context.runtime)


def _unless_decided_by_last_digits(outcome: Outcome, rule: Rule, runtime: Runtime) -> Outcome:
    """For a Q that is convex but perhaps for its last digits.

    While those are worth nothing at x, a valley that only they curve is flat, as that of dependent
    columns is. Otherwise x may be a saddle in a valley that slopes, and must be shown to be best.
    """
    point, problem = outcome.audit, rule.problem
    if outcome.status != Status.OPTIMAL or point is None or not problem.c.any():
        return outcome
    size, rounding = abs(point.objective), DUAL_ROUNDING * point.objective_terms
    if size > rounding:
        rounding = DUAL_ROUNDING * abs(point.objective - problem.offset)
    allowed = max(max(rule.tolerance, DEFAULT_TOLERANCE) * size, rounding)
    if EPSILON * point.quadratic_terms <= allowed:
        return outcome
    lower, upper = implied_bounds(problem)
    if is_global(problem, point, upper - lower, runtime):
        return outcome
    return Outcome(Status.INACCURATE, point, message=RESTS_ON_ROUNDING)


class NearlyConvex(Program):
    """`_best` is the best point so far that is within the tolerance."""

    is_convex = False

    def __init__(self, rule: Rule, context: Context, start: Start, shortfall: Shortfall) -> None:
        super().__init__(rule, context, start)
        self._shift = shortfall.shift
        self._lower, self._upper = implied_bounds(rule.problem)
        self._is_boxed = np.isfinite(self._upper - self._lower)
        self._is_slight, boxed = shortfall.is_in_last_digits, self._is_boxed[self._shift > 0]
        # What only Q's last digits lack is no reason to think that x would go on for ever.
        self._is_bounded = self._is_slight or bool(boxed.all())
        self._is_as_convex = self._is_slight and not boxed.any()
        self._best: Audit | None = None

    def branch_and_bound(self, outcome_of: Callable[[Job], Outcome]) -> None:
        self._outcome_of = outcome_of
        outcome = self._best_of_boxes()
        self._outcome = outcome._replace(audit=outcome.audit or self._best or self.incumbent.best)

    def answer(self) -> Outcome | None:
        if (found := super().answer()) and self._is_as_convex:
            return _unless_decided_by_last_digits(found, self.rule, self.context.runtime)
        return found

    def unanswered(self, status: Status) -> Outcome:
        return Outcome(status, self._best or self.incumbent.best)

    def _optimum(self) -> Outcome | None:
        point = self.incumbent.best
        return judged(point) if point is not None and self._is_proved_best(point) else None

    def _is_proved_best(self, point: Audit) -> bool:
        """By its own multipliers. It is kept if it is better than any so far."""
        if point.is_within_tolerance and self._improves(point):
            self._best = point
        if not (point.passes and self._is_bounded):
            return False
        widths = self._upper - self._lower
        is_zero = self._is_slight and abs(point.objective) <= LAST_DIGITS * point.quadratic_terms
        problem, runtime = self.rule.problem, self.context.runtime
        return self._is_as_convex or is_zero or is_global(problem, point, widths, runtime)

    def _best_of_boxes(self) -> Outcome:
        """Each box in the queue has a bound on the objective within it."""
        order, least, zero_terms = count(), -math.inf, 0.0
        boxes = [(least, next(order), self._lower, self._upper)]
        halvings = MOST_BOXES // int(np.count_nonzero(self._shift)) ** 2
        for number in range(1 + halvings):
            _, _, lower, upper = heapq.heappop(boxes)
            relaxed = self._relaxed(lower, upper, self.context.aside() if number else self.context)
            point = relaxed.audit and audit(self.rule, relaxed.audit.solution)
            if relaxed.status == Status.OPTIMAL and relaxed.audit and point:
                if not number and self._is_zero(point):
                    zero_terms, least = point.quadratic_terms, relaxed.audit.objective
                    if not halvings:
                        break
                is_new = not number or self._improves(point)
                if is_new and self._is_proved_best(polished := self._polished(point)):
                    return judged(polished)
                if not self._is_bounded:
                    break
                for half in self._halves(lower, upper, point.solution.x):
                    heapq.heappush(boxes, (relaxed.audit.objective, next(order), *half))
            # A proof for the first box holds for Q as it is, since no ray has a column in a box.
            elif not number or relaxed.status in (Status.TIME_LIMIT, Status.INTERRUPTED):
                return relaxed._replace(audit=point if relaxed.certificate is not None else None)
            elif relaxed.status != Status.INFEASIBLE or not boxes:
                break
            least, best = boxes[0][0], self._best
            if best and (bounded := with_bound(best, least, best.objective)).passes:
                return judged(bounded)
        if zero_terms and (zero := self._zero_beside(least, zero_terms)):
            return zero
        return Outcome(Status.INACCURATE, self._best or point, message=RESTS_ON_ROUNDING)

    def _is_zero(self, point: Audit) -> bool:
        """Whether it is a sum of squares, and no larger than what Q lacks at that very point."""
        is_lost = abs(point.objective) <= self._shift @ point.solution.x**2
        return bool(is_lost and self._is_bounded and not self.rule.problem.c.any())

    def _zero_beside(self, least: float, terms: float) -> Outcome | None:
        """A zero has no size but its terms. In its wide valley, no stationary point may be near."""
        point, message = self._best, None
        if point is None or not self._is_zero(point):
            convex = self._solved(shifted(self.rule.problem, self._shift), self.context)
            if convex.status != Status.OPTIMAL or convex.audit is None:
                given = convex.audit and audit(self.rule, convex.audit.solution)
                return convex._replace(audit=given) if convex.status != Status.INACCURATE else None
            point = audit(self.rule, convex.audit.solution)
            if not point.is_within_tolerance:
                point, message = replace(convex.audit, objective=point.objective), SHIFTED_OPTIMUM
        zero = with_bound(point, least, terms)
        return judged(zero)._replace(message=message) if zero.passes else None

    def _improves(self, point: Audit) -> bool:
        return self._best is None or point.objective < self._best.objective

    def _relaxed(self, lower: Floats, upper: Floats, context: Context) -> Outcome:
        """Implied bounds stay out of the problem, where they would take the rows' multipliers."""
        problem = replace(
            underestimate(self.rule.problem, self._shift, lower, upper),
            col_lower=np.where(lower > self._lower, lower, self.rule.problem.col_lower),
            col_upper=np.where(upper < self._upper, upper, self.rule.problem.col_upper),
        )
        return self._solved(problem, context)

    def _solved(self, convex: Problem, context: Context) -> Outcome:
        return self._outcome_of(ConvexProgram(replace(self.rule, problem=convex), context))

    def _polished(self, point: Audit) -> Audit:
        """An underestimate's optimum may not pass the check for Q as it is."""
        if point.passes or not self._is_bounded:
            return point
        return finished(self.rule, point, self.context.runtime).audit or point

    def _halves(self, lower: Floats, upper: Floats, x: Floats) -> list[tuple[Floats, Floats]]:
        """Cut at the column where the underestimate is worst."""
        j = np.where(self._is_boxed, self._shift * (x - lower) * (upper - x), -1.0).argmax()
        is_cut, middle = (np.arange(len(x)) == j) & self._is_boxed, (lower[j] + upper[j]) / 2
        return [(lower, np.where(is_cut, middle, upper)), (np.where(is_cut, middle, lower), upper)]
