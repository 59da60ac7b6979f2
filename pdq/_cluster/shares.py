"""Which worker holds which subtrees, and what is done when one is lost."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from pdq._cluster.actors import Actors
from pdq._cluster.cutting.cut import Frontier, Lot
from pdq._cluster.cutting.dealing import largest_first
from pdq._cluster.cutting.forecast import Part, Sizes
from pdq._cluster.cutting.pieces import Boundary, Piece, Places
from pdq._cluster.exchange import Call, Exchange, Losses, Traffic
from pdq._cluster.roster import Roster, Worker
from pdq._core import Indices, indices_of
from pdq._ldl.supernodal.partial import Layout
from pdq._runtime.memory import size_text

Dealt = list[tuple[Worker, Lot]]


@dataclass(eq=False)
class Share:
    """The driver's record of some subtrees. It has a `layout` once its worker has loaded it."""

    number: int
    worker: Worker
    subtrees: Indices
    part: Part
    places: Places
    boundary: Boundary
    layout: Layout | None = None
    is_factored: bool = False

    def call(self, method: str, *arguments: object) -> Call:
        return Call(self.worker, method, (self.number, *arguments))


@dataclass
class Link:
    """What all the factors of one solve have in common."""

    roster: Roster
    actors: Actors
    note: Callable[[str], None]
    traffic: Traffic
    lost: int = 0
    numbers: Iterator[int] = field(default_factory=count)

    def exchange(self, calls: Iterable[Call]) -> Exchange:
        return Exchange(self.actors, self.traffic, calls)


def shortage(dealt: Iterable[tuple[Worker, Part]]) -> str | None:
    """Names the worker that is shortest of memory, if one is."""
    worker, part = max(dealt, key=lambda pair: pair[1].memory - pair[0].free_bytes)
    if part.memory <= worker.free_bytes:
        return None
    return (
        f"the worker at {worker.address} would need {size_text(part.memory)} of memory for its "
        f"share of the factor, but has {size_text(worker.free_bytes)} available"
    )


class Shares:
    def __init__(
        self,
        link: Link,
        frontier: Frontier,
        sizes: Sizes,
        piece_of: Callable[[Lot], tuple[Piece, Places, Boundary]],
    ) -> None:
        self._link, self._frontier, self._sizes = link, frontier, sizes
        self._weight, self._piece_of = frontier.weight, piece_of
        self.held: list[Share] = []
        self._just_lost: list[str] = []

    def load(self, dealt: Dealt) -> None:
        """The driver makes each piece while the last one travels."""
        self._link.actors.give_to([worker for worker, _ in dealt])
        first, calls = len(self.held), (self._loading(*each) for each in dealt)
        for k, layout in self._link.exchange(calls):
            self.held[first + k].layout = layout

    @property
    def are_complete(self) -> bool:
        return sum(len(share.subtrees) for share in self.held) == len(self._weight)

    def complete(self) -> None:
        """Deal out the subtrees that no worker holds."""
        is_homeless = np.ones(len(self._weight), bool)
        for share in self.held:
            is_homeless[share.subtrees] = False
        self.load(self._dealt_anew(indices_of(is_homeless)))

    def drop(self) -> None:
        workers, self.held = dict.fromkeys(share.worker for share in self.held), []
        try:
            list(self._link.exchange(Call(worker, "drop_shares", ()) for worker in workers))
        except Losses as losses:
            self.lose(losses)

    def lose(self, losses: Losses) -> None:
        for worker in losses.workers:
            self._link.note(f"lost the worker at {worker.address}; its share is factored again")
            self._link.actors.dismiss(worker)
            self._link.roster.forget(worker)
        self._link.lost += len(losses.workers)
        self._just_lost = [worker.address for worker in losses.workers]
        self.held = [share for share in self.held if share.worker not in losses.workers]

    def _loading(self, worker: Worker, lot: Lot) -> Call:
        piece, places, boundary = self._piece_of(lot)
        number, part = next(self._link.numbers), self._sizes.of_share(lot)
        self.held.append(Share(number, worker, lot.subtrees, part, places, boundary))
        return self.held[-1].call("load", piece)

    def _weight_on(self, worker: Worker) -> float:
        own = (share.subtrees for share in self.held if share.worker is worker)
        return sum((float(self._weight[subtrees].sum()) for subtrees in own), 0.0)

    def _dealt_anew(self, subtrees: Indices) -> Dealt:
        """If the others lack the room, Dask may yet start a worker in the lost one's place."""
        roster = self._link.roster
        obstacle: Exception = roster.all_lost()

        def deal() -> Dealt:
            nonlocal obstacle
            # The scheduler may not have missed them yet.
            avoided, self._just_lost = self._just_lost, []
            if not (workers := roster.survey(avoided)):
                return []
            held = np.array([self._weight_on(worker) for worker in workers])
            speeds = np.array([worker.threads for worker in workers], float)
            worker_of = np.full(len(self._weight), -1, np.int32)
            worker_of[subtrees] = largest_first(self._weight[subtrees], speeds, held)
            lots = zip(workers, self._frontier.lots(worker_of, len(workers)), strict=True)
            dealt = [(worker, lot) for worker, lot in lots if len(lot.subtrees)]
            if lack := shortage((worker, self._sizes.of_share(lot)) for worker, lot in dealt):
                obstacle = MemoryError(f"after the loss of a worker, {lack}")
            return [] if lack else dealt

        if not (dealt := roster.awaited(deal)):
            raise obstacle
        return dealt
