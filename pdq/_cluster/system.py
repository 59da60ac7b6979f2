"""The KKT seam on a cluster, for the length of one solve."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, replace
from typing import Any

from pdq._cluster.actors import Actors
from pdq._cluster.client import Connection, client_of
from pdq._cluster.cutting.forecast import Forecast
from pdq._cluster.cutting.placement import Options, Placement, options_for
from pdq._cluster.exchange import Traffic
from pdq._cluster.factor import ClusterFactor
from pdq._cluster.roster import Roster, Worker
from pdq._cluster.shares import Link, shortage
from pdq._core import Csc
from pdq._kkt.local import LocalFactor, set_up_here
from pdq._kkt.partition import Partition, ordered_by
from pdq._kkt.reduced import ReducedSystem
from pdq._kkt.seam import DOUBLE_DOUBLE
from pdq._ldl import BYTES_PER_NONZERO
from pdq._result import ClusterUse
from pdq._runtime import Runtime, TimeLimitReached
from pdq._runtime.memory import available_bytes, size_text


@contextmanager
def cluster_at(
    scheduler: Any, runtime: Runtime, note: Callable[[str], None]
) -> Iterator["Cluster"]:
    """However the block ends, nothing stays on the workers."""
    with client_of(scheduler) as client:
        connection = Connection(client, runtime.stopper)
        roster = Roster(connection, note)
        # The solve meets the time limit again at its first step.
        with suppress(TimeLimitReached):
            roster.enlist()
        with closing(Actors(connection, note)) as actors:
            yield (cluster := Cluster(Link(roster, actors, note, Traffic())))
        if not cluster.was_asked:
            note("the workers were not needed")


class Cluster:
    def __init__(self, link: Link) -> None:
        self._link, self._use, self.was_asked = link, ClusterUse(), False
        self._resident: ClusterFactor | None = None
        # The matrix and the partition of that factor, until it has had to leave and come back.
        self._made_for: tuple[Csc, Partition] | None = None
        self._workers: list[Worker] = []

    def set_up(self, A: Csc, partition: Partition, backend: str, runtime: Runtime) -> ReducedSystem:
        """A `SetUp`. A run that starts again on the same matrix finds its shares still there."""
        if backend == DOUBLE_DOUBLE or partition.size == 0:
            return set_up_here(A, partition, backend, runtime)
        last = self._made_for
        if self._resident and last and last[0] is A and last[1] is partition:
            return ReducedSystem(A, partition, self._resident, runtime)
        self._make_room(None)
        self.was_asked, self._workers = True, self._link.roster.present()
        options = options_for(A, partition, [each.threads for each in self._workers], runtime)
        placement = self._first_that_fits(options)
        self._announce(placement.forecast, options.obstacle)
        partition = ordered_by(partition, placement.analysis)
        if placement.is_in_driver:
            return ReducedSystem(A, partition, LocalFactor(A, partition, backend, runtime), runtime)
        factor = ClusterFactor(placement, self._workers, self._link, runtime, self._make_room)
        self._resident, self._made_for = factor, (A, partition)
        return ReducedSystem(A, partition, factor, runtime)

    def use(self) -> ClusterUse:
        return replace(self._use, lost_workers=self._link.lost, **asdict(self._link.traffic))

    def _make_room(self, factor: ClusterFactor | None) -> None:
        if self._resident is not factor:
            if self._resident is not None:
                self._resident.leave_workers()
            self._resident, self._made_for = factor, None

    def _first_that_fits(self, options: Options) -> Placement:
        lacks = []
        for placement in options.placements:
            if (lack := self._lack_in(placement)) is None:
                return placement
            lacks.append(lack)
        raise MemoryError("; ".join(filter(None, [options.obstacle, *lacks[:2]])))

    def _lack_in(self, placement: Placement) -> str | None:
        forecast, available = placement.forecast, available_bytes()
        if placement.is_in_driver:
            needed, part = BYTES_PER_NONZERO["supernodal"] * forecast.nonzeros, "the factor"
        else:
            needed, part = forecast.driver_memory, "the top of the factor"
            if lack := shortage(zip(self._workers, forecast.shares, strict=False)):
                return lack
        if needed <= available:
            return None
        return (
            f"this process would need {size_text(needed)} of memory for {part}, but has "
            f"{size_text(available)} available"
        )

    def _announce(self, forecast: Forecast, obstacle: str | None) -> None:
        used, present = len(forecast.shares), len(self._workers)
        top, largest = forecast.top_share, forecast.largest_share
        self._use = ClusterUse(workers=used, top_share=top, largest_share=largest)
        if used == 0:
            place = "it is factored in this process, and the workers stay idle"
        elif used == 1:
            place = f"the worker at {self._workers[0].address} holds the whole factor"
        else:
            place = (
                f"{used} of {present} workers share the factor; the top has "
                f"{top:.1%} of the work, and the fullest process {largest:.0%} of L"
            )
        self._link.note(f"{obstacle}; {place}" if obstacle else place)
