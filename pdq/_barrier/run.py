"""One run of the barrier method on a problem, from scaling to its last iterate."""

from collections.abc import Callable
from dataclasses import dataclass

from pdq._barrier.embedding import Embedding
from pdq._barrier.loop import Iterate, iterates
from pdq._barrier.stopping import Judge, Monitor
from pdq._check.optimality import Audit
from pdq._kkt.partition import choose_partition
from pdq._kkt.system import KktSystem
from pdq._problem import Problem
from pdq._result import Iteration, LinearAlgebra, Status
from pdq._runtime import Runtime, TimeLimitReached
from pdq._settings import Settings

# The proximal terms vanish from the answer but slow the way to it, so they start very small.
PROXIMAL_GAMMA = 1e-7
PROXIMAL_DELTA = 1e-6

Observer = Callable[[Iteration], object]


@dataclass(frozen=True)
class Outcome:
    """`audit` is of the best point, or None if the run ended before it had one."""

    status: Status
    audit: Audit | None
    iterations: int
    linear_algebra: LinearAlgebra


class Run:
    def __init__(
        self, settings: Settings, runtime: Runtime, judge: Judge, observer: Observer | None
    ) -> None:
        self._settings, self._runtime = settings, runtime
        self._judge, self._observer = judge, observer
        self._monitor: Monitor | None = None
        self._kkt: KktSystem | None = None
        self._iterations = 0

    def solve(self, problem: Problem) -> Outcome:
        try:
            status = self._iterate(problem)
        except TimeLimitReached:
            status = Status.TIME_LIMIT
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        return Outcome(
            status,
            self._monitor.best() if self._monitor else None,
            self._iterations,
            self._kkt.statistics() if self._kkt else LinearAlgebra(),
        )

    def _iterate(self, problem: Problem) -> Status:
        settings, runtime = self._settings, self._runtime
        runtime.stopper.check()
        with runtime.phase("scale"):
            embedding = Embedding(problem)
        with runtime.phase("analyse"):
            partition = choose_partition(embedding.form.A, settings.ndense, runtime)
            self._kkt = kkt = KktSystem(
                embedding.form.A,
                partition,
                settings.factorization,
                PROXIMAL_GAMMA,
                PROXIMAL_DELTA,
                runtime,
            )
        self._monitor = monitor = Monitor(embedding, self._judge, settings.tolerance)
        with runtime.phase("iterate"):
            for iterate in iterates(embedding.form, kkt, runtime):
                self._iterations = iterate.number
                is_optimal = monitor.is_optimal(iterate)
                told_to_stop = self._observer is not None and self._observer(
                    self._report(iterate, embedding, monitor.gap, kkt)
                )
                if is_optimal:
                    return Status.OPTIMAL
                if told_to_stop:
                    return Status.INTERRUPTED
                if monitor.stalled:
                    break
                if iterate.number >= settings.max_iterations:
                    return Status.ITERATION_LIMIT
        return Status.INACCURATE

    def _report(
        self, iterate: Iterate, embedding: Embedding, gap: float, kkt: KktSystem
    ) -> Iteration:
        measures = iterate.measures
        return Iteration(
            number=iterate.number,
            primal_objective=embedding.objective(measures.primal_objective),
            dual_objective=embedding.objective(measures.dual_objective),
            primal_residual=measures.primal_error,
            dual_residual=measures.dual_error,
            gap=gap,
            mu=measures.mu,
            primal_step=iterate.steps[0],
            dual_step=iterate.steps[1],
            gamma=kkt.gamma,
            delta=kkt.delta,
            seconds=self._runtime.stopper.elapsed(),
        )
