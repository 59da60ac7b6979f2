"""Runs crossover after the barrier, and keeps the interior optimum if that does not finish."""

from dataclasses import replace

from pdq._core.problem import Problem
from pdq._driver.runner import Outcome
from pdq._result import Status
from pdq._runtime import Runtime, TimeLimitReached
from pdq._simplex.crossover import cross_over


def at_a_vertex(problem: Problem, optimum: Outcome, tolerance: float, runtime: Runtime) -> Outcome:
    """If crossover does not finish, the interior optimum stays, with a message that says so."""
    assert optimum.audit is not None
    status = optimum.status
    try:
        with runtime.phase("crossover"):
            checked, basis, pivots = cross_over(
                problem, optimum.audit.solution, tolerance, runtime.stopper
            )
        return replace(optimum, audit=checked, basis=basis, pivots=pivots)
    except (ArithmeticError, MemoryError) as error:
        cause = f"failed: {str(error) or 'out of memory'}"
    except TimeLimitReached:
        cause = "reached the time limit"
    except KeyboardInterrupt:
        status, cause = Status.INTERRUPTED, "was interrupted"
    message = f"the interior solution is optimal and is kept, but crossover {cause}"
    return replace(optimum, status=status, message=message)
