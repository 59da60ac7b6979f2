"""Runs the simplex method after the barrier: to decide what that left open, or for a vertex."""

from dataclasses import replace

from pdq._check.optimality import Audit
from pdq._check.rule import Rule
from pdq._core.problem import nearest_zero
from pdq._driver.runner import Outcome
from pdq._result import Status
from pdq._runtime import Runtime, TimeLimitReached
from pdq._simplex.finish import Finish, finish


def decided_by_simplex(rule: Rule, best: Audit | None, runtime: Runtime) -> Outcome:
    """If the simplex method fails, the barrier's `best` point stands or falls by the check."""
    start = nearest_zero(rule.problem) if best is None else best.solution
    try:
        with runtime.phase("simplex"):
            return _outcome(finish(rule, start, runtime.stopper))
    except ArithmeticError:
        return Outcome(Status.OPTIMAL if best and best.passes else Status.INACCURATE, best)


def at_a_vertex(rule: Rule, optimum: Outcome, runtime: Runtime) -> Outcome:
    """If crossover does not finish, the interior optimum stays, with a message that says so."""
    assert optimum.audit is not None
    status = optimum.status
    try:
        with runtime.phase("crossover"):
            found = _outcome(finish(rule, optimum.audit.solution, runtime.stopper, is_optimal=True))
        return replace(found, iterations=optimum.iterations, linear_algebra=optimum.linear_algebra)
    except (ArithmeticError, MemoryError) as error:
        cause = f"failed: {str(error) or 'out of memory'}"
    except TimeLimitReached:
        cause = "reached the time limit"
    except KeyboardInterrupt:
        status, cause = Status.INTERRUPTED, "was interrupted"
    message = f"the interior solution is optimal and is kept, but crossover {cause}"
    return replace(optimum, status=status, message=message)


def _outcome(found: Finish) -> Outcome:
    if found.proof is None:
        return Outcome(Status.OPTIMAL, found.audit, basis=found.basis, pivots=found.pivots)
    if found.proof.status == Status.UNBOUNDED and not found.audit.is_feasible:
        raise ArithmeticError("no feasible point passed the check")
    return Outcome(found.proof.status, found.audit, found.proof.vector, pivots=found.pivots)
