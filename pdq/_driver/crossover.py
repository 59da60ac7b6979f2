"""Runs crossover after the barrier, and lends it the barrier for a face that is slow to cross."""

from functools import partial

from pdq._check import Audit, Rule, rule_for
from pdq._check.doubt import MOST_DOUBT
from pdq._core import EPSILON, Problem, Solution
from pdq._driver.context import Context
from pdq._driver.goals import NEARLY_OPTIMAL
from pdq._driver.jobs.program import Program
from pdq._driver.outcome import Outcome
from pdq._driver.pivots import barrier_work, outcome_at
from pdq._driver.recovery import outcome_of
from pdq._quadratic.finish import finish
from pdq._result import Status
from pdq._runtime import Runtime, TimeLimitReached
from pdq._settings import Settings
from pdq._simplex import Barrier, optimal_vertex


def at_a_vertex(rule: Rule, optimum: Outcome, runtime: Runtime) -> Outcome:
    """If crossover does not finish, the interior optimum stays, with a message that says so."""
    assert optimum.audit is not None
    status = optimum.status
    try:
        with runtime.phase("crossover"):
            if rule.problem.Q is None:
                barrier = _barrier_for_faces(rule.problem, optimum, runtime)
                found = optimal_vertex(
                    rule, optimum.audit, optimum.presolved, barrier, runtime.stopper
                )
            else:
                found = finish(rule, optimum.audit, runtime)
                if not optimum.is_convex and _is_worse(rule, found.audit, optimum.audit):
                    raise ArithmeticError("Q is not quite convex, and it ended at a worse point")
        return outcome_at(found)._replace(
            iterations=optimum.iterations, linear_algebra=optimum.linear_algebra
        )
    except (ArithmeticError, MemoryError) as error:
        cause = f"failed: {str(error) or 'out of memory'}"
    except TimeLimitReached:
        cause = "reached the time limit"
    except KeyboardInterrupt:
        status, cause = Status.INTERRUPTED, "was interrupted"
    message = f"the interior solution is optimal and is kept, but crossover {cause}"
    return optimum._replace(status=status, message=message)


def _is_worse(rule: Rule, point: Audit, best: Audit) -> bool:
    allowed = MOST_DOUBT * rule.tolerance * abs(best.objective) + EPSILON * best.quadratic_terms
    return point.objective > best.objective + allowed


def _barrier_for_faces(problem: Problem, optimum: Outcome, runtime: Runtime) -> Barrier:
    work = barrier_work(problem, optimum.iterations, optimum.linear_algebra)
    return Barrier(work, partial(_face_optimum, runtime))


def _face_optimum(runtime: Runtime, face: Problem) -> Solution | None:
    """Its iterations and phases are part of crossover, and are not reported."""
    settings = Settings()
    context = Context(settings, runtime).aside()
    try:
        outcome = outcome_of(Program(rule_for(face, settings.tolerance), context))
    except MemoryError:
        return None
    if outcome.status == Status.INTERRUPTED:
        raise KeyboardInterrupt
    runtime.stopper.check()
    best = outcome.audit
    return best.solution if best is not None and best.error <= NEARLY_OPTIMAL else None
