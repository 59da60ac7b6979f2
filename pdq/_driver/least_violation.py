"""The point whose row violations have the least 2-norm."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.linalg import norm

from pdq._barrier.scaling import Scaling
from pdq._check.certificates import infeasibility
from pdq._check.checker import DirectChecker
from pdq._check.rule import Rule
from pdq._core.arrays import Floats
from pdq._core.problem import Problem, nearest_zero
from pdq._driver.attempt import Attempt, checked_by
from pdq._driver.runner import Runner
from pdq._driver.strategy import outcome_of
from pdq._presolve import without_huge_bounds
from pdq._result import Status

# A row that need not move is off by the square root of the gap, so the run goes far past the
# tolerance if it can.
FINAL_GAP = 1e-17
# The norm is the least when the run's bound on it is within this many tolerances.
NORM_TOLERANCES = 100.0


def least_violation(rule: Rule, runner: Runner) -> tuple[Status, Floats]:
    """The problem has no costs. The status is `optimal` if no x violates its rows less."""
    outcome = outcome_of(rule, runner)
    x = (outcome.audit.solution if outcome.audit else nearest_zero(rule.problem)).x
    if outcome.certificate is None:
        return outcome.status, x
    return _minimized_violation(rule, x, outcome.certificate, runner)


def _minimized_violation(
    rule: Rule, start: Floats, certificate: Floats, runner: Runner
) -> tuple[Status, Floats]:
    """`certificate` proves the problem infeasible, and so gives a lower bound on the norm."""
    problem, proof = rule.problem, infeasibility(rule, certificate)
    best, lower_bound = start, proof.margin / float(norm(proof.vector))

    def minimize(attempt: Attempt) -> Status:
        nonlocal best, lower_bound
        scaled = attempt.scaled
        # A row is then violated by its regularization times y, and the scaled y is about 1.
        scales = scaled.row_scales
        unit = lower_bound * float(np.median(scales))
        dual_regularization = (lower_bound * scales) ** 2 / unit
        objective_unit = lower_bound**2 / unit
        form = replace(
            scaled.form, dual_regularization=dual_regularization, objective_unit=objective_unit
        )
        for iterate in runner.run(form, attempt.kkt):
            x, measures = scaled.solution(iterate.point).x, iterate.measures
            least = _violation(problem, best)
            if _violation(problem, x) <= least * (1 + runner.settings.tolerance):
                best = x
            if max(measures.primal_error, measures.dual_error) <= runner.settings.tolerance:
                sure = max(measures.primal_objective - measures.gap_bound, 0.0)
                lower_bound = max(lower_bound, (2 * sure * objective_unit) ** 0.5)
            if measures.gap_bound <= FINAL_GAP * measures.primal_objective:
                break
        allowed = 1 + NORM_TOLERANCES * runner.settings.tolerance
        is_least = lower_bound / allowed <= _violation(problem, best) <= lower_bound * allowed
        return Status.OPTIMAL if is_least else Status.INACCURATE

    def attempts() -> Status:
        relaxation = without_huge_bounds(problem)
        for each, scaling in ((relaxation, Scaling()), (problem, Scaling(geometric=False))):
            attempt = Attempt(each, checked_by(DirectChecker(rule)), runner, scaling)
            if (status := attempt.iterate(partial(minimize, attempt))) != Status.INACCURATE:
                break
        return status

    status = runner.status_of(attempts)
    return status, np.clip(best, problem.col_lower, problem.col_upper)


def _violation(problem: Problem, x: Floats) -> float:
    activity = problem.A.times(np.clip(x, problem.col_lower, problem.col_upper))
    return float(norm(activity - np.clip(activity, problem.row_lower, problem.row_upper)))
