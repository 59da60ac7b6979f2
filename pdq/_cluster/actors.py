"""Gives workers a `Host` each, as a Dask actor, and calls them.

An actor lasts as long as its future, so Dask removes it even if the driver is killed.
"""

import asyncio
import operator
import time
from collections.abc import Callable, Collection
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pkgutil import resolve_name
from typing import Any
from uuid import uuid4

from pdq._cluster import host
from pdq._cluster.client import Connection
from pdq._cluster.messages import opened, sealed
from pdq._cluster.roster import Worker
from pdq._cluster.versions import failure
from pdq._core import InputError
from pdq._runtime import Stopper, TimeLimitReached

START_POLL_SECONDS = 0.005
# A wait of this length for a worker's thread is logged.
BUSY_SECONDS = 5.0
# The end of a solve waits this long for the workers to let go. They do so later in any case.
CLOSING_SECONDS = 5.0
# Ahead of the user's own tasks.
PRIORITY = 1_000_000


class WorkerLost(Exception):
    pass


class Actors:
    def __init__(self, connection: Connection, note: Callable[[str], None]) -> None:
        self._connection, self._note = connection, note
        self._futures: dict[Worker, Any] = {}
        self._keys: list[str] = []

    def give_to(self, workers: Collection[Worker]) -> None:
        """One that leaves meanwhile is lost, as its first call will show."""
        waiting = [worker for worker in workers if worker not in self._futures]
        self._futures |= {worker: self._submitted(worker) for worker in waiting}
        busy_at = time.monotonic() + BUSY_SECONDS
        while waiting := [each for each in waiting if self._is_starting(each)]:
            if time.monotonic() > busy_at:
                busy_at = float("inf")
                self._note(f"waiting for a free thread on the worker at {waiting[0].address}")
            self._connection.pause(START_POLL_SECONDS)

    def start(self, worker: Worker, method: str, *arguments: object) -> Future[Any]:
        """Call a method of the worker's `Host`."""
        key = self._futures[worker].key
        return self._connection.start(self._served(worker, key, method, *arguments))

    def reply(self, worker: Worker, call: Future[Any]) -> Any:
        """Raises `WorkerLost`, or what the method raised."""
        return self._connection.finish(call, partial(self._check, worker))

    def dismiss(self, worker: Worker) -> None:
        self._futures.pop(worker).release()

    def close(self) -> None:
        """Stop the work, and see that nothing is left. A second Ctrl-C cuts the wait short."""
        connection = Connection(self._connection.client, Stopper(CLOSING_SECONDS))
        forgiven = (TimeLimitReached, KeyboardInterrupt, ConnectionError)
        if not (addresses := {worker.address for worker in self._futures}):
            return
        with suppress(*forgiven):
            connection.run(self._empty)
        for worker in list(self._futures):
            self.dismiss(worker)
        with suppress(*forgiven):
            present = addresses.intersection(connection.worker_addresses())
            connection.ask(list(present), host.released, self._keys)

    def _submitted(self, worker: Worker) -> Any:
        """The scheduler unpickles each task, and may have no pdq. So the worker finds the class."""
        submit = partial(self._connection.client.submit, workers=worker.address, priority=PRIORITY)
        self._keys += (keys := [f"pdq-{kind}-{uuid4().hex}" for kind in ("class", "host")])
        kind = submit(resolve_name, f"{host.__name__}:Host", key=keys[0])
        return submit(operator.call, kind, worker.threads, key=keys[1], actor=True)

    def _is_starting(self, worker: Worker) -> bool:
        future = self._futures[worker]
        if future.status == "finished" or worker.address not in self._connection.worker_addresses():
            return False
        if future.status == "error":
            raise InputError(f"the worker at {worker.address} {failure(future.exception())}")
        return bool(future.status == "pending")

    def _check(self, worker: Worker) -> None:
        if self._futures[worker].status != "finished":
            raise WorkerLost

    async def _empty(self) -> None:
        alive = {key: each for key, each in self._futures.items() if each.status == "finished"}
        for method in ("stop", "drop_shares"):
            calls = (self._call(worker, future.key, method) for worker, future in alive.items())
            await asyncio.gather(*calls, return_exceptions=True)

    async def _served(self, worker: Worker, key: str, *request: object) -> Any:
        answer = opened(await self._call(worker, key, "serve", sealed(request)))
        # A worker that has restarted at the same address has a new actor, without the share.
        if isinstance(answer, host.UnknownShare):
            raise WorkerLost
        if isinstance(answer, Exception):
            raise answer
        return answer

    async def _call(self, worker: Worker, key: str, method: str, *arguments: object) -> Any:
        """As Dask's `Actor` calls, but every failure comes back, where that could wait for ever."""
        from distributed.protocol import to_serialize

        client = self._connection.client
        request = {"function": method, "actor": key, "args": list(map(to_serialize, arguments))}
        try:
            if worker.is_direct:
                reply = await client.rpc(worker.address).actor_execute(**request)
            else:
                message = request | {"op": "actor_execute"}
                reply = await client.scheduler.proxy(worker=worker.address, msg=message)
        # The second is from a worker that no longer has the actor.
        except (OSError, KeyError) as error:
            raise WorkerLost from error
        if reply["status"] == "OK":
            return reply["result"]
        # A host's own errors are in its result. This one is Dask's, from a worker that is closing.
        if isinstance(reply["exception"], RuntimeError):
            raise WorkerLost from reply["exception"]
        raise reply["exception"]
