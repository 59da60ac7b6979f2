"""Gets a Dask client from whatever the user gave, and waits for what that does."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from pdq._core import InputError
from pdq._runtime import Stopper

CONNECT_SECONDS = 10
POLL_SECONDS = 0.02

Answer = TypeVar("Answer")


@contextmanager
def client_of(scheduler: Any, tls: Mapping[str, str] | None = None) -> Iterator[Any]:
    """A client is used as it is. For a new one, `tls` overrides Dask's configuration."""
    try:
        from distributed import Client, Security
    except ImportError:
        raise InputError("a scheduler needs Dask: install pdq's `dask` extra") from None
    if isinstance(scheduler, Client):
        if scheduler.asynchronous:
            raise InputError("the scheduler's client must not be asynchronous")
        if scheduler.status != "running":
            raise InputError(f"the scheduler's client is {scheduler.status}")
        yield scheduler
        return
    try:
        security = Security(require_encryption=True, **tls) if tls else None
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False, security=security)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach the scheduler at {scheduler}: {_cause(error)}") from None
    with client:
        yield client


class Connection:
    """Runs coroutines on the client's own event loop. The time limit and Ctrl-C end any wait."""

    def __init__(self, client: Any, stopper: Stopper) -> None:
        self.client, self.stopper = client, stopper
        self.address: str = client.scheduler.address

    def start(self, coroutine: Coroutine[Any, Any, Answer]) -> Future[Answer]:
        return asyncio.run_coroutine_threadsafe(coroutine, self.client.loop.asyncio_loop)

    def finish(self, future: Future[Answer], check: Callable[[], None] = lambda: None) -> Answer:
        """Its result. Meanwhile, `check` may raise to give it up."""
        try:
            while not wait([future], POLL_SECONDS).done:
                self._check()
                check()
        except BaseException:
            future.cancel()
            raise
        return future.result()

    def run(self, begin: Callable[..., Awaitable[Answer]], *arguments: object) -> Answer:
        """On its own loop, a client's methods are coroutines too."""

        async def run() -> Answer:
            return await begin(*arguments)

        self._check()
        try:
            return self.finish(self.start(run()))
        except OSError as error:
            raise self._lost() from error

    def pause(self, seconds: float) -> None:
        self.run(asyncio.sleep, seconds)

    def worker_addresses(self) -> list[str]:
        return sorted(self.run(self.client.nthreads))

    def ask(
        self, addresses: list[str], function: Callable[..., object], *arguments: object
    ) -> dict[str, Any]:
        """Each worker's answer, or its exception."""
        on_each = partial(self.client.run, function, workers=addresses, on_error="return")
        return dict(self.run(on_each, *arguments)) if addresses else {}

    def _check(self) -> None:
        self.stopper.check()
        if self.client.status != "running":
            raise self._lost()

    def _lost(self) -> ConnectionError:
        return ConnectionError(f"the connection to the scheduler at {self.address} was lost")


def _cause(error: BaseException) -> str:
    """Dask reports a refused certificate as a timeout, with the reason beneath it."""
    reason = error
    while reason.__cause__ is not None:
        reason = reason.__cause__
    return str(error) if reason is error or not str(reason) else f"{error} ({reason})"
