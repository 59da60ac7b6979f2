"""Makes an LP ready for the barrier: its scaling, its KKT system and the monitor of its runs."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pdq._barrier._newton import Point
from pdq._barrier.scaled_problem import ScaledProblem
from pdq._barrier.scaling import Scaling
from pdq._barrier.stopping import Monitor
from pdq._check.checker import Checker
from pdq._check.optimality import Audit
from pdq._core.problem import Problem
from pdq._driver.runner import Runner
from pdq._kkt.partition import Partition
from pdq._result import Status

PointCheck = Callable[[ScaledProblem, Point], Audit]


class Reusable(NamedTuple):
    """What a later attempt may take over, if its problem has the same A."""

    scaled: ScaledProblem
    partition: Partition


class Attempt:
    """The time limit or Ctrl-C can end the set-up, so make it inside `Runner.outcome_of`."""

    def __init__(
        self,
        problem: Problem,
        check: PointCheck,
        runner: Runner,
        scaling: Scaling,
        earlier: Reusable | None = None,
    ) -> None:
        self._runner = runner
        runner.runtime.stopper.check()
        with runner.runtime.phase("scale"):
            self.scaled = scaled = ScaledProblem(problem, scaling, earlier and earlier.scaled)
        partition = None
        if earlier is not None and scaled.shares_matrix_with(earlier.scaled):
            partition = earlier.partition
        self.kkt = runner.kkt_system(scaled.form, scaled.dense_columns(), partition)
        self.audit = partial(check, scaled)
        self.monitor = Monitor(self.audit, runner.settings.tolerance)

    def reusable(self) -> Reusable:
        return Reusable(self.scaled, self.kkt.partition)

    def iterate(self, runs: Callable[[], Status]) -> Status:
        """What `runs` returns, or what stopped it."""
        with self._runner.runtime.phase("iterate"):
            return self._runner.status_of(runs)

    def best_audit(self) -> Audit | None:
        best = self.monitor.best()
        return best and best[1]


def checked_by(checker: Checker) -> PointCheck:
    return lambda scaled, point: checker.audit(scaled.solution(point))
