"""One round trip: a call to each of several workers, and their replies. It counts what travels."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, NamedTuple

from pdq._cluster.actors import Actors, WorkerLost
from pdq._cluster.messages import bytes_in
from pdq._cluster.roster import Worker


class Call(NamedTuple):
    worker: Worker
    method: str
    arguments: tuple[object, ...]


@dataclass
class Traffic:
    """The bytes are those of the arrays, without Dask's own headers."""

    round_trips: int = 0
    bytes_sent: int = 0
    bytes_received: int = 0


class Losses(Exception):
    def __init__(self, workers: list[Worker]) -> None:
        self.workers = workers


class Exchange:
    """The calls go at once. Iterating gives each reply with its call's index, in that order, so
    that sums over them repeat.

    Raises:
        Losses: Some workers were lost. This comes after the others' replies.
    """

    def __init__(self, actors: Actors, traffic: Traffic, calls: Iterable[Call]) -> None:
        self._actors, self._traffic = actors, traffic
        self._pending: deque[tuple[Worker, Future[Any]]] = deque()
        for worker, method, arguments in calls:
            traffic.bytes_sent += bytes_in(arguments)
            self._pending.append((worker, actors.start(worker, method, *arguments)))
        traffic.round_trips += bool(self._pending)

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        lost = []
        for index in range(len(self._pending)):
            worker, future = self._pending.popleft()
            try:
                reply = self._actors.reply(worker, future)
            except WorkerLost:
                lost.append(worker)
                continue
            except MemoryError as error:
                cause = f": {error}" if str(error) else ""
                raise MemoryError(
                    f"memory ran out in an exchange with the worker at {worker.address}{cause}"
                ) from None
            self._traffic.bytes_received += bytes_in(reply)
            yield index, reply
            del reply, future
        if lost:
            raise Losses(list(dict.fromkeys(lost)))
