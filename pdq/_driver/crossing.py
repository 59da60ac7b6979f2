"""Runs crossover after the barrier, and lends it the barrier for a face that is slow to cross."""

from dataclasses import replace
from functools import partial

from pdq._check.rule import Rule, rule_for
from pdq._core.problem import Problem, Solution
from pdq._driver.finishing import outcome_at
from pdq._driver.runner import Outcome, Runner
from pdq._driver.strategy import first_outcome_of
from pdq._quadratic.finish import finish
from pdq._result import LinearAlgebra, Status
from pdq._runtime import Runtime, TimeLimitReached
from pdq._settings import Settings
from pdq._simplex.faces import Barrier
from pdq._simplex.optimum import optimal_vertex

# The time of a barrier iteration, in entries passed by a simplex step: for each nonzero, row and
# column of A, for each nonzero and flop of L, and for its Python.
WORK_PER_ENTRY = 15
WORK_PER_FACTOR_ENTRY = 3
WORK_PER_FLOP = 1 / 250
WORK_PER_ITERATION = 5e4
# What comes before the iterations takes as long as this many.
SETUP_ITERATIONS = 5
# A run on a face may take this many iterations more than the first did.
SPARE_ITERATIONS = 25
# Its point is of use if it has come this near.
FACE_ERROR = 1e-6


def barrier_work(problem: Problem, iterations: int, algebra: LinearAlgebra) -> float:
    """The time that a barrier run takes, by a count that is the same on every machine."""
    A = problem.A
    work = WORK_PER_ITERATION + WORK_PER_ENTRY * (A.nonzeros + A.rows + A.columns)
    work += WORK_PER_FACTOR_ENTRY * algebra.factor_nonzeros + WORK_PER_FLOP * algebra.factor_flops
    return (SETUP_ITERATIONS + iterations) * work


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
        return replace(
            outcome_at(found), iterations=optimum.iterations, linear_algebra=optimum.linear_algebra
        )
    except (ArithmeticError, MemoryError) as error:
        cause = f"failed: {str(error) or 'out of memory'}"
    except TimeLimitReached:
        cause = "reached the time limit"
    except KeyboardInterrupt:
        status, cause = Status.INTERRUPTED, "was interrupted"
    message = f"the interior solution is optimal and is kept, but crossover {cause}"
    return replace(optimum, status=status, message=message)


def _barrier_for_faces(problem: Problem, optimum: Outcome, runtime: Runtime) -> Barrier:
    work = barrier_work(problem, optimum.iterations, optimum.linear_algebra)
    return Barrier(work, partial(_face_optimum, runtime, optimum.iterations + SPARE_ITERATIONS))


def _face_optimum(runtime: Runtime, most_iterations: int, face: Problem) -> Solution | None:
    """Its iterations and phases are part of crossover, and are not reported."""
    settings = Settings(max_iterations=most_iterations)
    runner = Runner(settings, replace(runtime, times={}), None)
    try:
        outcome = first_outcome_of(rule_for(face, settings.tolerance), runner)
    except MemoryError:
        return None
    if outcome.status == Status.INTERRUPTED:
        raise KeyboardInterrupt
    runtime.stopper.check()
    best = outcome.audit
    return best.solution if best is not None and best.error <= FACE_ERROR else None
