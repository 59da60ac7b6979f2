"""Finds a cluster's workers, checks them, and gives each an actor for as long as the solve lasts.

What is sent to a worker before it is known to have pdq, and all that the scheduler unpickles, names
only Python's own library.
"""

import asyncio
import operator
import time
from collections import Counter
from collections.abc import Callable, Collection, Coroutine
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pkgutil import resolve_name
from typing import Any
from uuid import uuid4

from pdq._cluster import host
from pdq._cluster.client import POLL_SECONDS, Answer, finished, started
from pdq._cluster.versions import BUILD_NAME, VERSION_NAME, build_fault, failure, version_fault
from pdq._core.errors import InputError
from pdq._runtime import Stopper, TimeLimitReached

# How long a cluster may be without workers, at the start or after a loss.
PATIENCE_SECONDS = 15.0
RETRY_SECONDS = 0.5
# A worker that does not answer the driver in this time is reached through the scheduler.
DIRECT_SECONDS = 3.0
# A wait of this length for a worker's thread is logged.
BUSY_SECONDS = 5.0
# The end of a solve waits this long for the workers to let go. They do so later in any case.
CLOSING_SECONDS = 5.0
# Ahead of the user's own tasks.
PRIORITY = 1_000_000


@dataclass(eq=False)
class Worker:
    """`actor` is the Dask future of its `Host`, once it has one."""

    address: str
    threads: int
    free_bytes: float
    is_direct: bool
    actor: Any = None

    @property
    def is_lost(self) -> bool:
        return bool(self.actor.status != "finished")


class WorkerLost(Exception):
    pass


class Workers:
    def __init__(self, client: Any, stopper: Stopper, note: Callable[[str], None]) -> None:
        self._client, self._stopper, self._note = client, stopper, note
        self.address: str = client.scheduler.address
        self.enlisted: dict[str, Worker] = {}
        self._keys: dict[str, str] = {}

    def enlist(self) -> None:
        """At the start of a solve, when any worker that cannot serve is an error."""
        if not self.wait_until(lambda: bool(self.survey(is_strict=True))):
            raise InputError(f"the scheduler at {self.address} has no workers")

    def present(self) -> list[Worker]:
        """As `survey`, but at least one."""
        found: list[Worker] = []

        def has_come() -> bool:
            found[:] = self.survey()
            return bool(found)

        if not self.wait_until(has_come):
            raise self.all_lost()
        return found

    def all_lost(self) -> ConnectionError:
        return ConnectionError(f"the scheduler at {self.address} has lost all its workers")

    def survey(self, is_strict: bool = False, avoided: Collection[str] = ()) -> list[Worker]:
        """The workers as they are now, the one with most threads first."""
        addresses = [each for each in self._run(self._client.nthreads) if each not in avoided]
        offers = self._offers(addresses, is_strict)
        sharing = Counter(offer.machine for offer in offers.values())
        newcomers = [address for address in offers if address not in self.enlisted]
        for address, is_direct in zip(newcomers, self._run(self._reach, newcomers), strict=True):
            self.enlisted[address] = Worker(address, offers[address].threads, 0.0, is_direct)
        for address, offer in offers.items():
            room = min(offer.own_bytes, offer.machine_bytes / sharing[offer.machine])
            self.enlisted[address].free_bytes = room
        present = (self.enlisted[address] for address in offers)
        return sorted(present, key=lambda worker: (-worker.threads, worker.address))

    def wait_until(self, has_come: Callable[[], bool]) -> bool:
        if has_come():
            return True
        self._note(f"waiting up to {PATIENCE_SECONDS:.0f} s for a worker to join {self.address}")
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            self._run(asyncio.sleep, RETRY_SECONDS)
            if has_come():
                return True
        return False

    def give_actors(self, workers: Collection[Worker]) -> None:
        """One that leaves meanwhile is lost, as its first call will show."""
        waiting = [worker for worker in workers if worker.actor is None]
        for worker in waiting:
            worker.actor = self._submit_actor(worker)
        began, patience = time.monotonic(), RETRY_SECONDS
        while waiting := [each for each in waiting if each.actor.status == "pending"]:
            self._run(asyncio.sleep, POLL_SECONDS / 10)
            if time.monotonic() - began > patience:
                present = self._run(self._client.nthreads)
                waiting = [each for each in waiting if each.address in present]
                if patience < BUSY_SECONDS <= patience + RETRY_SECONDS and waiting:
                    self._note(f"waiting for a free thread on the worker at {waiting[0].address}")
                patience += RETRY_SECONDS
        for worker in workers:
            if worker.actor.status == "error" and worker.address in self._run(
                self._client.nthreads
            ):
                raise InputError(
                    f"the worker at {worker.address} {failure(worker.actor.exception())}"
                )

    def start(self, worker: Worker, method: str, *arguments: object) -> Future[Any]:
        """Call a method of the worker's `Host`. The future may raise `WorkerLost`."""
        return started(self._client, self._call(worker, method, *arguments))

    async def _call(self, worker: Worker, method: str, *arguments: object) -> Any:
        """As a Dask `Actor` calls, but every failure comes back, where that would wait for ever."""
        from distributed.protocol import to_serialize

        request = {"function": method, "actor": worker.actor.key}
        request["args"] = [to_serialize(each) for each in arguments]
        try:
            if worker.is_direct:
                reply = await self._client.rpc(worker.address).actor_execute(**request)
            else:
                message = request | {"op": "actor_execute"}
                reply = await self._client.scheduler.proxy(worker=worker.address, msg=message)
            answer = reply["result" if reply["status"] == "OK" else "exception"]
            if isinstance(answer, Exception):
                raise answer
        # A worker that has restarted at the same address knows neither the actor nor its shares.
        except (OSError, KeyError) as error:
            raise WorkerLost from error
        return answer

    def dismiss(self, worker: Worker) -> None:
        if self.enlisted.pop(worker.address, None) and worker.actor is not None:
            worker.actor.release()

    def check(self) -> None:
        self._stopper.check()
        if self._client.status != "running":
            raise ConnectionError(f"the connection to the scheduler at {self.address} was lost")

    def close(self) -> None:
        """Stop the work, and see that nothing is left. A second Ctrl-C cuts the wait short."""
        workers = [each for each in self.enlisted.values() if each.actor is not None]
        self._stopper = Stopper(CLOSING_SECONDS)
        forgiven = (TimeLimitReached, KeyboardInterrupt, OSError)
        with suppress(*forgiven):
            self._run(self._empty, [worker for worker in workers if not worker.is_lost])
        for worker in workers:
            self.dismiss(worker)
        if workers:
            with suppress(*forgiven):
                present = self._run(self._client.nthreads)
                holders = [address for address in self._keys.values() if address in present]
                self._on_each(holders, host.released, list(self._keys))

    async def _empty(self, workers: list[Worker]) -> None:
        for method in ("stop", "drop_shares"):
            calls = (self._call(worker, method) for worker in workers)
            await asyncio.gather(*calls, return_exceptions=True)

    def _offers(self, addresses: list[str], is_strict: bool) -> dict[str, host.Offer]:
        """Each question goes to those that answered the last one well."""
        questions: tuple[tuple[tuple[Any, ...], Callable[[object], str | None]], ...] = (
            ((resolve_name, VERSION_NAME), partial(version_fault, ours=resolve_name(VERSION_NAME))),
            ((resolve_name, BUILD_NAME), build_fault),
            ((host.offer,), failure),
        )
        for question, fault_in in questions:
            answers = self._on_each(addresses, *question)
            faults = {address: fault_in(answer) for address, answer in sorted(answers.items())}
            for address, fault in faults.items():
                # One that has just left is no fault of the user's.
                if fault and is_strict and address in self._run(self._client.nthreads):
                    raise InputError(f"the worker at {address} {fault}")
            addresses = [address for address, fault in faults.items() if fault is None]
        return {address: answers[address] for address in addresses}

    def _submit_actor(self, worker: Worker) -> Any:
        where = {"workers": [worker.address], "priority": PRIORITY}
        keys = [f"pdq-{kind}-{uuid4().hex}" for kind in ("class", "host")]
        self._keys |= dict.fromkeys(keys, worker.address)
        kind = self._client.submit(resolve_name, f"{host.__name__}:Host", key=keys[0], **where)
        return self._client.submit(
            operator.call, kind, worker.threads, key=keys[1], actor=True, **where
        )

    async def _reach(self, addresses: list[str]) -> list[bool]:
        """Whether each answers the driver itself. A firewall may let only the scheduler through."""
        if self._client.direct_to_workers is False:
            return [False] * len(addresses)
        asked = (self._client.rpc(address).identity() for address in addresses)
        timed = (asyncio.wait_for(each, DIRECT_SECONDS) for each in asked)
        replies = await asyncio.gather(*timed, return_exceptions=True)
        return [isinstance(reply, dict) for reply in replies]

    def _on_each(
        self, addresses: list[str], function: Callable[..., object], *arguments: object
    ) -> dict[str, Any]:
        """Each one's answer, or its exception."""
        if not addresses:
            return {}
        run = self._client.run
        return dict(
            self._run(lambda: run(function, *arguments, workers=addresses, on_error="return"))
        )

    def _run(self, begin: Callable[..., Coroutine[Any, Any, Answer]], *arguments: object) -> Answer:
        """On its own loop, a client's methods are coroutines, so the time limit can end them."""

        async def run() -> Answer:
            return await begin(*arguments)

        self.check()
        return finished(started(self._client, run()), self.check)
