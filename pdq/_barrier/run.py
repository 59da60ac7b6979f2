"""One run of the barrier method on a problem, from scaling to its last iterate."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pdq._barrier._newton import Point
from pdq._barrier.embedding import Embedding
from pdq._barrier.loop import Iterate, iterates
from pdq._barrier.regularized import RegularizedLp
from pdq._barrier.stopping import Monitor
from pdq._check.optimality import Audit
from pdq._kkt.partition import choose_partition
from pdq._kkt.system import KktSystem
from pdq._problem import Problem, Solution
from pdq._result import Iteration, LinearAlgebra, Regularized, Status
from pdq._runtime import Runtime, TimeLimitReached
from pdq._settings import Settings

# The proximal terms vanish from the answer but slow the way to it, so they start very small.
PROXIMAL_GAMMA = 1e-7
PROXIMAL_DELTA = 1e-6
# Without any, K would not be quasi-definite.
LEAST_PROXIMAL = 1e-12

Judge = Callable[[Solution], Audit]
Observer = Callable[[Iteration], object]


@dataclass(frozen=True)
class Outcome:
    """`audit` is of the best point, or None if the run ended before it had one."""

    status: Status
    audit: Audit | None = None
    iterations: int = 0
    linear_algebra: LinearAlgebra = field(default_factory=LinearAlgebra)
    regularized: Regularized | None = None


class Run:
    def __init__(
        self, settings: Settings, runtime: Runtime, judge: Judge, observer: Observer | None
    ) -> None:
        self._settings, self._runtime = settings, runtime
        self._judge, self._observer = judge, observer
        self._monitor: Monitor | None = None
        self._kkt: KktSystem | None = None
        self._regularized: RegularizedLp | None = None
        self._iterations = 0

    def solve(self, problem: Problem) -> Outcome:
        try:
            status = self._iterate(problem)
        except TimeLimitReached:
            status = Status.TIME_LIMIT
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        statistics = self._kkt.statistics() if self._kkt else LinearAlgebra()
        best = self._monitor.best() if self._monitor else None
        if best is None:
            return Outcome(status, None, self._iterations, statistics)
        point, audit = best
        if self._regularized is None:
            return Outcome(status, audit, self._iterations, statistics)
        original = self._judge(self._embedding.solution(point))
        audit = replace(
            audit,
            solution=original.solution,
            activity=original.activity,
            objective=original.objective,
        )
        regularized = self._regularized.describe(point, problem, original)
        return Outcome(status, audit, self._iterations, statistics, regularized)

    def _iterate(self, problem: Problem) -> Status:
        settings, runtime = self._settings, self._runtime
        runtime.stopper.check()
        with runtime.phase("scale"):
            self._embedding = embedding = Embedding(problem)
        form = embedding.form
        if settings.regularization == "fixed":
            self._regularized = RegularizedLp(embedding, settings.gamma, settings.delta)
            form = self._regularized.form
        with runtime.phase("analyse"):
            self._kkt = kkt = self._kkt_system(embedding)
        self._monitor = monitor = Monitor(embedding, self._audit, settings.tolerance)
        with runtime.phase("iterate"):
            for iterate in iterates(form, kkt, runtime):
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

    def _kkt_system(self, embedding: Embedding) -> KktSystem:
        settings, A = self._settings, embedding.form.A
        # Pivoting cannot undo the elimination that forms a reduced system.
        ndense = settings.ndense or (1 if settings.factorization == "pivoted" else None)
        partition = choose_partition(A, ndense, self._runtime, embedding.dense_columns())
        gamma, delta = PROXIMAL_GAMMA, PROXIMAL_DELTA
        if self._regularized is None:
            gamma = gamma if settings.gamma is None else max(settings.gamma, LEAST_PROXIMAL)
            delta = delta if settings.delta is None else max(settings.delta, LEAST_PROXIMAL)
        return KktSystem(A, partition, settings.factorization, gamma, delta, self._runtime)

    def _audit(self, point: Point) -> Audit:
        if self._regularized is not None:
            return self._regularized.audit(point)
        return self._judge(self._embedding.solution(point))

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
