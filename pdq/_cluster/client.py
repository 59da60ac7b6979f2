"""Gets a Dask client from whatever the user gave, and waits for its coroutines."""

import asyncio
from collections.abc import Callable, Coroutine, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from pdq._core.errors import InputError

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


def started(client: Any, coroutine: Coroutine[Any, Any, Answer]) -> Future[Answer]:
    """On the client's own event loop."""
    return asyncio.run_coroutine_threadsafe(coroutine, client.loop.asyncio_loop)


def finished(future: Future[Answer], check: Callable[[], None]) -> Answer:
    """Its result. Meanwhile, `check` may raise to give it up."""
    try:
        while not wait([future], POLL_SECONDS).done:
            check()
    except BaseException:
        future.cancel()
        raise
    return future.result()


def _cause(error: BaseException) -> str:
    """Dask reports a refused certificate as a timeout, with the reason beneath it."""
    reason = error
    while reason.__cause__ is not None:
        reason = reason.__cause__
    return str(error) if reason is error or not str(reason) else f"{error} ({reason})"
