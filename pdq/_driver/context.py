"""What all the runs of one solve share: its limits, its threads and workers, and its records."""

from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pdq._barrier import Iterate, StandardForm, Stop
from pdq._core import Csc
from pdq._driver.log import Log
from pdq._driver.outcome import Outcome
from pdq._kkt.local import set_up_here
from pdq._kkt.partition import Partition
from pdq._kkt.regularization import Regularization
from pdq._kkt.seam import KktSystem, SetUp
from pdq._kkt.solver import KktSolver
from pdq._result import Fallback
from pdq._runtime import Runtime, Stopper, team_for
from pdq._settings import Settings

if TYPE_CHECKING:
    from pdq._cluster.system import Cluster

_CLUSTER_ADVICE = (
    "the workers of a Dask cluster may be able to share it: 'pdq info --workers N' predicts that, "
    "and the setting `scheduler` (--scheduler) does it"
)


class Context:
    """It works with the threads of the `runtime` that it is given, and with no cluster."""

    def __init__(
        self, settings: Settings, runtime: Runtime, sense: float = 1.0, set_up: SetUp = set_up_here
    ) -> None:
        self.settings, self.runtime, self.set_up = settings, runtime, set_up
        self.log, self._iterations = Log(settings, sense), 0
        self._fallbacks: list[Fallback] = []
        self._regularization: Regularization | None = None
        self._reported: KktSolver | None = None

    def start_workers(self) -> None:
        """Before any work but pivots from a basis, which need none."""
        self.runtime.stopper.check()

    def aside(self) -> "Context":
        """For a solve whose iterations, phases and fallbacks are not reported."""
        quiet = replace(self.settings, verbose=False, callback=None)
        return Context(quiet, replace(self.runtime, times={}))

    def note_run(self, kkt: KktSolver, goal: str) -> None:
        self._regularization = kkt.regularization
        if goal == "optimum":
            self._reported = kkt

    def watch(self, form: StandardForm, goal: str, iterate: Iterate) -> Stop | None:
        """Count and show an iterate of the run that was last noted."""
        self._iterations += iterate.number > 0
        if self.log.is_watching:
            seconds, used = self.runtime.stopper.elapsed(), self._gamma_and_delta()
            if self.log.iterate(self._iterations, goal, form, iterate, used, seconds):
                return Stop.INTERRUPTED
        return Stop.ITERATION_LIMIT if self._iterations >= self.settings.max_iterations else None

    def fall_back(self, trouble: str, action: str, is_recorded: bool = True) -> None:
        self.log.line(f"{trouble[0].upper()}{trouble[1:]}: {action}")
        if is_recorded:
            self._fallbacks.append(Fallback(self._iterations, action, *self._gamma_and_delta()))

    def with_statistics(self, outcome: Outcome) -> Outcome:
        """After the last run. It lets go of the factor, before crossover needs the memory."""
        if not (self._regularization or self._fallbacks):
            return outcome
        found = self._reported.statistics() if self._reported else outcome.linear_algebra
        self._reported = None
        found = replace(found, fallbacks=tuple(self._fallbacks)) if self._fallbacks else found
        return outcome._replace(iterations=self._iterations, linear_algebra=found)

    def _gamma_and_delta(self) -> tuple[float, float]:
        latest = self._regularization
        return (latest.gamma, latest.delta) if latest else (0.0, 0.0)


class UsersContext(Context):
    """It starts the threads and the cluster that the settings ask for, and ends them."""

    def __init__(self, settings: Settings, sense: float = 1.0) -> None:
        runtime = Runtime(stopper=Stopper(settings.time_limit))
        super().__init__(settings, runtime, sense, _set_up_alone)
        self._has_workers = False
        self._cluster: tuple[Cluster, ExitStack] | None = None

    def __enter__(self) -> "UsersContext":
        return self

    def __exit__(self, *error: Any) -> None:
        try:
            if self._cluster:
                self._cluster[1].__exit__(*error)
        finally:
            self.runtime.team.close()

    def start_workers(self) -> None:
        if not self._has_workers:
            self._has_workers, runtime = True, self.runtime
            self.runtime = Runtime(team_for(self.settings.threads), runtime.stopper, runtime.times)
            if self.settings.scheduler is not None:
                self._join_cluster()
        super().start_workers()

    def with_statistics(self, outcome: Outcome) -> Outcome:
        """The cluster is let go too."""
        outcome = super().with_statistics(outcome)
        if self._cluster is None:
            return outcome
        cluster, connection = self._cluster
        connection.close()
        found = replace(outcome.linear_algebra, cluster=cluster.use())
        return outcome._replace(linear_algebra=found)

    def _join_cluster(self) -> None:
        from pdq._cluster.system import cluster_at

        connection, log = ExitStack(), self.log
        cluster = connection.enter_context(
            cluster_at(self.settings.scheduler, self.runtime, lambda it: log.line(f"Cluster: {it}"))
        )
        self._cluster, self.set_up = (cluster, connection), cluster.set_up


def _set_up_alone(A: Csc, partition: Partition, backend: str, runtime: Runtime) -> KktSystem:
    try:
        return set_up_here(A, partition, backend, runtime)
    except MemoryError as error:
        cause = str(error) or "the factor does not fit in memory"
        raise MemoryError(f"{cause}; {_CLUSTER_ADVICE}") from None
