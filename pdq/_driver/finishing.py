"""Runs the simplex method, or for a QP the active-set method, on what the barrier has left open."""

from dataclasses import replace

from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule
from pdq._check.verdict import Finish
from pdq._core.problem import nearest_zero
from pdq._driver.runner import Outcome, Runner, judged
from pdq._quadratic.finish import finish as active_set_finish
from pdq._result import Status
from pdq._runtime import Runtime
from pdq._simplex.finish import finish as simplex_finish


def finished(rule: Rule, best: Audit | None, runner: Runner) -> Outcome:
    """As a step of a solve, which is recorded."""
    method = "simplex" if rule.problem.Q is None else "active-set"
    runner.record(f"finished with the {method} method")
    return finished_outcome(rule, best, runner.runtime)


def finished_outcome(rule: Rule, best: Audit | None, runtime: Runtime) -> Outcome:
    """If the method fails, the barrier's `best` point stands or falls by the check."""
    start = best or audit(rule, nearest_zero(rule.problem))
    try:
        if rule.problem.Q is None:
            with runtime.phase("simplex"):
                return outcome_at(simplex_finish(rule, start.solution, runtime.stopper))
        with runtime.phase("active_set"):
            return outcome_at(active_set_finish(rule, start, runtime))
    except ArithmeticError:
        return judged(best)


def outcome_at(found: Finish) -> Outcome:
    outcome = judged(found.audit, found.proof)
    if outcome.status == Status.INACCURATE:
        raise ArithmeticError("its point did not pass the check")
    return replace(outcome, sides=None if found.proof else found.sides, pivots=found.pivots)
