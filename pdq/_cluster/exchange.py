"""One round trip: a call to each of several workers, and their replies. It counts what travels."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, is_dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pdq._cluster.client import finished
from pdq._cluster.workers import Worker, WorkerLost, Workers
from pdq._core._sparse import Csc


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

    def __init__(self, workers: Workers, traffic: Traffic, calls: Iterable[Call]) -> None:
        self._workers, self._traffic = workers, traffic
        self._pending: deque[tuple[Worker, Future[Any]]] = deque()
        for worker, method, arguments in calls:
            traffic.bytes_sent += _bytes_in(arguments)
            self._pending.append((worker, workers.start(worker, method, *arguments)))
        traffic.round_trips += bool(self._pending)

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        lost = []
        for index in range(len(self._pending)):
            worker, future = self._pending.popleft()
            try:
                reply = finished(future, partial(self._check, worker))
            except WorkerLost:
                lost.append(worker)
                continue
            except MemoryError as error:
                cause = f": {error}" if str(error) else ""
                raise MemoryError(
                    f"memory ran out in an exchange with the worker at {worker.address}{cause}"
                ) from None
            self._traffic.bytes_received += _bytes_in(reply)
            yield index, reply
            del reply, future
        if lost:
            raise Losses(list(dict.fromkeys(lost)))

    def _check(self, worker: Worker) -> None:
        self._workers.check()
        if worker.is_lost:
            raise WorkerLost


def _bytes_in(message: object) -> int:
    if isinstance(message, np.ndarray):
        return message.nbytes
    if isinstance(message, Csc):
        return _bytes_in((message.start, message.index, message.value))
    if is_dataclass(message):
        return _bytes_in(list(vars(message).values()))
    return sum(map(_bytes_in, message)) if isinstance(message, list | tuple) else 0
