"""A `Solver`'s last basis, and how long its pivots may go on."""

from pdq._check import Rule
from pdq._core import Problem
from pdq._driver.outcome import STOPS, Outcome, status_after
from pdq._driver.pivots import barrier_work, outcome_at
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime
from pdq._simplex import KeptVertex

# Pivots may take this many times as long as the last barrier run, which crossover follows.
PATIENCE = 2.0
# Before there has been one, it is taken to need this many iterations.
USUAL_ITERATIONS = 30


class KeptBasis(KeptVertex):
    _cold_run = USUAL_ITERATIONS, LinearAlgebra()
    _has_answered = False

    def pivoted_outcome(self, rule: Rule, runtime: Runtime) -> Outcome | None:
        most_work = PATIENCE * barrier_work(rule.problem, *self._cold_run)
        try:
            with runtime.phase("simplex"):
                found = self.pivoted(rule, runtime.stopper, most_work)
        except STOPS as stop:
            return Outcome(status_after(stop), self.point_reached(rule))
        self._has_answered = found is not None
        return found and outcome_at(found)

    def learn_from(self, problem: Problem, cold: Outcome) -> None:
        """From the outcome of each solve, unless its own pivots gave that."""
        if not self._has_answered and cold.sides is not None and cold.audit is not None:
            self.start_from_optimum(problem, cold.sides, cold.audit)
            self._cold_run = cold.iterations or USUAL_ITERATIONS, cold.linear_algebra
