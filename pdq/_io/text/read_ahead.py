"""Parses the coming chunks of a file on other threads."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from pdq._io.text.faults import Fault

Parsed = TypeVar("Parsed")

_CHUNKS_PER_THREAD = 4


def parsed_ahead(
    parse: Callable[[bytes], Parsed], chunks: Iterable[bytes], threads: int
) -> Iterator[tuple[bytes, Parsed]]:
    """Each chunk with its outcome, in order. A fault of `chunks` also comes in its turn."""
    waiting: deque[tuple[bytes, Future[Parsed]]] = deque()

    def all_but(count: int) -> Iterator[tuple[bytes, Parsed]]:
        while len(waiting) > count:
            chunk, outcome = waiting.popleft()
            yield chunk, outcome.result()

    with ThreadPoolExecutor(threads) as pool:
        try:
            for chunk in chunks:
                waiting.append((chunk, pool.submit(parse, chunk)))
                yield from all_but(_CHUNKS_PER_THREAD * threads)
        except Fault:
            yield from all_but(0)
            raise
        yield from all_but(0)
