"""Runs the simplex method to decide what the barrier has left open."""

from pdq._check.optimality import Audit
from pdq._check.rule import Rule
from pdq._core.problem import nearest_zero
from pdq._driver.runner import Outcome
from pdq._result import Status
from pdq._runtime import Runtime
from pdq._simplex.finish import Finish, finish


def decided_by_simplex(rule: Rule, best: Audit | None, runtime: Runtime) -> Outcome:
    """If the simplex method fails, the barrier's `best` point stands or falls by the check."""
    start = nearest_zero(rule.problem) if best is None else best.solution
    try:
        with runtime.phase("simplex"):
            return outcome_at(finish(rule, start, runtime.stopper))
    except ArithmeticError:
        return Outcome(Status.OPTIMAL if best and best.passes else Status.INACCURATE, best)


def outcome_at(found: Finish) -> Outcome:
    if found.proof is None:
        return Outcome(Status.OPTIMAL, found.audit, sides=found.sides, pivots=found.pivots)
    if found.proof.status == Status.UNBOUNDED and not found.audit.is_feasible:
        raise ArithmeticError("no feasible point passed the check")
    return Outcome(found.proof.status, found.audit, found.proof.vector, pivots=found.pivots)
