"""Runs the loop on one form after another, under one solve's limits and in view of its observer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._barrier.homogeneous import homogeneous_iterates
from pdq._barrier.loop import Iterate, iterates
from pdq._barrier.stopping import StallDetector
from pdq._check.certificates import Proof
from pdq._check.optimality import Audit
from pdq._check.verdict import verdict
from pdq._core.arrays import Floats, Indices, Sides
from pdq._kkt.local import THIS_PROCESS
from pdq._kkt.partition import Partition, first_partition
from pdq._kkt.seam import Site
from pdq._kkt.system import KktSystem
from pdq._presolve import Presolved
from pdq._result import Fallback, Iteration, LinearAlgebra, Regularized, Status
from pdq._runtime import Runtime, TimeLimitReached
from pdq._settings import Settings

# The proximal terms vanish from the answer but slow the way to it, so they start very small.
PROXIMAL_GAMMA = 1e-7
PROXIMAL_DELTA = 1e-6
# δ leaves a row's residual at δ²·dy. An LP soon removes that, but in a QP the curvature takes the
# place of a multiplier that is too small, and the run creeps.
QUADRATIC_DELTA = 1e-9
# Without any, K would not be quasi-definite.
LEAST_PROXIMAL = 1e-12
# After this many steps that leave a residual behind, the reduced system is given up.
LAGS_BEFORE_PIVOTING = 3

_NO_ALGEBRA = LinearAlgebra()

Observer = Callable[[Iteration], object]


@dataclass(frozen=True)
class Outcome:
    """`audit` is of the best point, or None if the solve ended before it had one.

    `sides` are those of an optimal basis. `presolved` is where crossover can start.
    """

    status: Status
    audit: Audit | None = None
    certificate: Floats | None = None
    regularized: Regularized | None = None
    sides: Sides | None = None
    pivots: int = 0
    presolved: Presolved | None = None
    message: str | None = None
    iterations: int = 0
    linear_algebra: LinearAlgebra = _NO_ALGEBRA


def judged(point: Audit | None, proof: Proof | None = None) -> Outcome:
    """What this evidence shows."""
    status = verdict(point, proof)
    return Outcome(status, point, proof.vector if proof and status == proof.status else None)


class _Stopped(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


STOPS = (_Stopped, TimeLimitReached, KeyboardInterrupt)


def status_after(stop: BaseException) -> Status:
    if isinstance(stop, _Stopped):
        return stop.status
    return Status.TIME_LIMIT if isinstance(stop, TimeLimitReached) else Status.INTERRUPTED


class Runner:
    def __init__(
        self,
        settings: Settings,
        runtime: Runtime,
        observer: Observer | None,
        site: Site = THIS_PROCESS,
    ) -> None:
        self.settings, self.runtime, self._observer, self._site = settings, runtime, observer, site
        self._iterations = 0
        self._fallbacks: list[Fallback] = []
        self._kkt: KktSystem | None = None
        self._may_fall_back = True

    def outcome_of(self, work: Callable[[], Outcome]) -> Outcome:
        """What `work` returns, or else the status of what stopped it."""
        try:
            self.runtime.stopper.check()
            return work()
        except STOPS as stop:
            return Outcome(status_after(stop))

    def aside(self) -> "Runner":
        """For a solve whose iterations, phases and fallbacks are not reported."""
        return Runner(self.settings, replace(self.runtime, times={}), None)

    def status_of(self, work: Callable[[], Status]) -> Status:
        return self.outcome_of(lambda: Outcome(work())).status

    def with_statistics(self, outcome: Outcome) -> Outcome:
        """At the end. It lets go of the factor, which a cycle would leave to the collector."""
        statistics, self._kkt = self._kkt.statistics() if self._kkt else _NO_ALGEBRA, None
        statistics = replace(statistics, fallbacks=tuple(self._fallbacks), cluster=self._site.use())
        return replace(outcome, iterations=self._iterations, linear_algebra=statistics)

    def kkt_system(
        self,
        form: StandardForm,
        dense_columns: Indices | None = None,
        partition: Partition | None = None,
    ) -> KktSystem:
        settings = self.settings
        # Pivoting cannot undo the elimination that forms a reduced system.
        ndense = settings.ndense or (1 if settings.factorization == "pivoted" else None)
        gamma, delta = PROXIMAL_GAMMA, QUADRATIC_DELTA if form.is_qp else PROXIMAL_DELTA
        if settings.regularization == "proximal":
            gamma = gamma if settings.gamma is None else max(settings.gamma, LEAST_PROXIMAL)
            delta = delta if settings.delta is None else max(settings.delta, LEAST_PROXIMAL)
        with self.runtime.phase("analyse"):
            partition = partition or first_partition(
                form.A, ndense, self.runtime, dense_columns, form.coupling, form.tree
            )
            return KktSystem(
                form.A,
                partition,
                settings.factorization,
                gamma,
                delta,
                self.runtime,
                self.record,
                may_approximate=settings.factorization == "auto"
                and settings.regularization == "proximal",
                is_qp=form.is_qp,
                is_tree=form.weights is not None,
                site=self._site,
            )

    @contextmanager
    def without_fallbacks(self) -> Iterator[None]:
        """In this block, work that needs one stops as `inaccurate`."""
        self._may_fall_back = False
        try:
            yield
        finally:
            self._may_fall_back = True

    def record(
        self, action: str, gamma: float = PROXIMAL_GAMMA, delta: float = PROXIMAL_DELTA
    ) -> None:
        if not self._may_fall_back:
            raise _Stopped(Status.INACCURATE)
        self._fallbacks.append(Fallback(self._iterations, action, gamma, delta))

    def run(
        self,
        form: StandardForm,
        kkt: KktSystem,
        start: Point | None = None,
        may_overstep: bool = False,
    ) -> Iterator[Iterate]:
        """Yield the iterates until they stall."""
        run = iterates(form, kkt, self.runtime, start, may_overstep)
        return self._watched(run, form, kkt, "optimum")

    def run_homogeneous(
        self, form: StandardForm, kkt: KktSystem, goal: str = "optimum"
    ) -> Iterator[Iterate]:
        return self._watched(homogeneous_iterates(form, kkt, self.runtime), form, kkt, goal)

    def _watched(
        self, run: Iterator[Iterate], form: StandardForm, kkt: KktSystem, goal: str
    ) -> Iterator[Iterate]:
        if goal == "optimum":
            self._kkt = kkt
        stalls = StallDetector(self.settings.tolerance)
        for iterate in run:
            self._iterations += iterate.number > 0
            told_to_stop = self._observer is not None and self._observer(
                self._report(iterate, form, kkt, goal)
            )
            yield iterate
            if told_to_stop:
                raise _Stopped(Status.INTERRUPTED)
            if self._iterations >= self.settings.max_iterations:
                raise _Stopped(Status.ITERATION_LIMIT)
            if stalls.has_stalled(iterate):
                return
            errors = iterate.measures.primal_error, iterate.measures.dual_error
            if (
                stalls.lags >= LAGS_BEFORE_PIVOTING
                and iterate.is_lagging
                and kkt.could_cut(*errors)
            ):
                kkt.start_pivoting()

    def _report(self, iterate: Iterate, form: StandardForm, kkt: KktSystem, goal: str) -> Iteration:
        measures = iterate.measures
        sides = [
            (form.objective(measures.primal_objective), measures.primal_error, iterate.steps[0]),
            (form.objective(measures.dual_objective), measures.dual_error, iterate.steps[1]),
        ]
        primal, dual = [(-side[0], *side[1:]) for side in sides[::-1]] if form.is_dual else sides
        return Iteration(
            number=self._iterations,
            goal=goal,
            primal_objective=primal[0],
            dual_objective=dual[0],
            primal_residual=primal[1],
            dual_residual=dual[1],
            gap=iterate.gap,
            mu=measures.mu,
            primal_step=primal[2],
            dual_step=dual[2],
            gamma=kkt.gamma,
            delta=kkt.delta,
            seconds=self.runtime.stopper.elapsed(),
        )
