"""Finds a cluster's workers, and checks that they can serve.

Until a worker is known to have pdq, what is sent to it names only Python's own library.
"""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pkgutil import resolve_name
from typing import Any

from pdq._cluster.client import Answer, Connection
from pdq._cluster.host import Offer, offer
from pdq._cluster.versions import BUILD_NAME, VERSION_NAME, build_fault, failure, version_fault
from pdq._core import InputError

# How long a cluster may be without workers, at the start or after a loss.
PATIENCE_SECONDS = 15.0
RETRY_SECONDS = 0.5
# A worker that does not answer the driver in this time is reached through the scheduler.
DIRECT_SECONDS = 3.0

_Question = tuple[tuple[Any, ...], Callable[[object], str | None]]


@dataclass(eq=False)
class Worker:
    address: str
    threads: int
    free_bytes: float
    is_direct: bool


class Roster:
    def __init__(self, connection: Connection, note: Callable[[str], None]) -> None:
        self._connection, self._note = connection, note
        self._known: dict[str, Worker] = {}

    def enlist(self) -> None:
        """At the start of a solve, when any worker that cannot serve is an error."""
        if not self.awaited(partial(self.survey, is_strict=True)):
            raise InputError(f"the scheduler at {self._connection.address} has no workers")

    def present(self) -> list[Worker]:
        """As `survey`, but at least one."""
        if not (workers := self.awaited(self.survey)):
            raise self.all_lost()
        return workers

    def all_lost(self) -> ConnectionError:
        address = self._connection.address
        return ConnectionError(f"the scheduler at {address} has lost all its workers")

    def survey(self, avoided: Collection[str] = (), is_strict: bool = False) -> list[Worker]:
        """The workers as they are now, the one with most threads first."""
        addresses = [each for each in self._connection.worker_addresses() if each not in avoided]
        offers = self._offers(addresses, is_strict)
        newcomers = [address for address in offers if address not in self._known]
        are_direct = self._connection.run(self._reach, newcomers)
        for address, is_direct in zip(newcomers, are_direct, strict=True):
            self._known[address] = Worker(address, offers[address].threads, 0.0, is_direct)
        sharing = Counter(each.machine for each in offers.values())
        for address, each in offers.items():
            room = min(each.own_bytes, each.machine_bytes / sharing[each.machine])
            self._known[address].free_bytes = room
        return sorted(map(self._known.__getitem__, offers), key=lambda worker: -worker.threads)

    def awaited(self, find: Callable[[], Answer]) -> Answer:
        """What `find` gives, as soon as that is true or there has been time for workers to join."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        if not (found := find()):
            address = self._connection.address
            self._note(f"waiting up to {PATIENCE_SECONDS:.0f} s for a worker to join {address}")
        while not found and time.monotonic() < deadline:
            self._connection.pause(RETRY_SECONDS)
            found = find()
        return found

    def forget(self, worker: Worker) -> None:
        """Another at its address is a newcomer."""
        self._known.pop(worker.address, None)

    def _offers(self, addresses: list[str], is_strict: bool) -> dict[str, Offer]:
        """Each question goes to those that answered the last one well."""
        questions: list[_Question] = [
            ((resolve_name, VERSION_NAME), partial(version_fault, ours=resolve_name(VERSION_NAME))),
            ((resolve_name, BUILD_NAME), build_fault),
            ((offer,), failure),
        ]
        for question, fault_in in questions:
            answers = self._connection.ask(addresses, *question)
            faults = {address: fault_in(answer) for address, answer in sorted(answers.items())}
            for address, fault in faults.items():
                # One that has just left is no fault of the user's.
                if fault and is_strict and address in self._connection.worker_addresses():
                    raise InputError(f"the worker at {address} {fault}")
            addresses = [address for address, fault in faults.items() if fault is None]
        return {address: answers[address] for address in addresses}

    async def _reach(self, addresses: list[str]) -> list[bool]:
        """Whether each answers the driver itself. A firewall may let only the scheduler through."""
        client = self._connection.client
        if client.direct_to_workers is False:
            return [False] * len(addresses)
        asked = (client.rpc(address).identity() for address in addresses)
        timed = (asyncio.wait_for(each, DIRECT_SECONDS) for each in asked)
        replies = await asyncio.gather(*timed, return_exceptions=True)
        return [isinstance(reply, dict) for reply in replies]
