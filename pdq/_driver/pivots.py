"""The methods that pivot, as runs of a solve: the simplex method, and a QP's active-set method."""

from pdq._check import Audit, Finish, Rule, audit, verdict
from pdq._core import Problem, nearest_zero
from pdq._driver.outcome import Outcome, judged
from pdq._quadratic.finish import finish as active_set_finish
from pdq._result import LinearAlgebra, Status
from pdq._runtime import Runtime
from pdq._simplex import simplex_finish

# The time of a barrier iteration, in entries passed by a simplex step: for each nonzero, row and
# column of A, for each nonzero and flop of L, and for its Python.
WORK_PER_ENTRY = 15
WORK_PER_FACTOR_ENTRY = 3
WORK_PER_FLOP = 1 / 250
WORK_PER_ITERATION = 5e4
# What comes before the iterations takes as long as this many.
SETUP_ITERATIONS = 5


def barrier_work(problem: Problem, iterations: int, algebra: LinearAlgebra) -> float:
    """The time that a barrier run takes, by a count that is the same on every machine."""
    A = problem.A
    work = WORK_PER_ITERATION + WORK_PER_ENTRY * (A.nonzeros + A.rows + A.columns)
    work += WORK_PER_FACTOR_ENTRY * algebra.factor_nonzeros + WORK_PER_FLOP * algebra.factor_flops
    return (SETUP_ITERATIONS + iterations) * work


def finished(rule: Rule, best: Audit | None, runtime: Runtime) -> Outcome:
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
    if (status := verdict(found.audit, proof := found.proof)) == Status.INACCURATE:
        raise ArithmeticError("its point did not pass the check")
    certificate, sides = (proof.vector, None) if proof else (None, found.sides)
    return Outcome(status, found.audit, certificate, sides=sides, pivots=found.pivots)
