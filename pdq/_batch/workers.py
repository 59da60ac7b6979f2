"""Runs independent tasks on an executor, or on local processes, with few of them in flight."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from pdq._runtime import available_cores

# Enough that no worker waits for its next model.
IN_FLIGHT_PER_WORKER = 2
# A thread that is still sending to a killed worker is not waited for any longer.
FEEDER_SECONDS = 1.0

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def finish_on(
    executor: Executor, work: Callable[[Task], Answer], tasks: Iterable[Task | Exception]
) -> Iterator[tuple[int, Answer | Exception]]:
    """Each task's number with its answer or its exception, as soon as it has one.

    An exception in a task's place is its own answer.
    """
    for number, _, answer in _run(executor, work, enumerate(tasks), lambda: _workers(executor)):
        yield number, answer


def finish_locally(
    work: Callable[[Task], Answer], tasks: Iterable[Task | Exception], workers: int
) -> Iterator[tuple[int, Answer | Exception]]:
    """The same, in new processes. When one dies, each task in flight is tried again alone."""
    waiting = enumerate(tasks)
    while True:
        suspects: list[tuple[int, Task | Exception]] = []
        for number, task, answer in _run_locally(work, _until(suspects, waiting), workers):
            if isinstance(answer, BrokenExecutor):
                suspects.append((number, task))
            else:
                yield number, answer
        if not suspects:
            return
        for suspect in suspects:
            for number, _, answer in _run_locally(work, iter([suspect]), 1):
                yield number, answer


def _until(suspects: list[Task], waiting: Iterator[Task]) -> Iterator[Task]:
    """Once the pool is broken, no more tasks are drawn."""
    while not suspects and (task := next(waiting, None)) is not None:
        yield task


def _run_locally(
    work: Callable[[Task], Answer], tasks: Iterator[tuple[int, Task | Exception]], workers: int
) -> Iterator[tuple[int, Task | Exception, Answer | Exception]]:
    with _local_pool(workers) as pool:
        yield from _run(pool, work, tasks, lambda: workers)


@contextmanager
def _local_pool(workers: int) -> Iterator[Executor]:
    from multiprocessing import Pipe, current_process

    # The worker of another pool may start no process. The kernels release the GIL.
    if current_process().daemon:
        with ThreadPoolExecutor(workers) as threads:
            yield threads
        return
    # Unlike the standard library's, loky's processes need no guard in the caller's script.
    from loky import ProcessPoolExecutor

    lifeline, our_end = Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        workers, initializer=_end_with, initargs=(lifeline,), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    with lifeline, our_end:
        try:
            yield pool
        finally:
            # loky leaves its feeder thread to release the semaphores. Should the program end
            # meanwhile, their tracker would warn of a leak.
            feeder = pool._call_queue._thread
            pool.shutdown(kill_workers=True)
            if feeder is not None:
                feeder.join(FEEDER_SECONDS)


def _end_with(lifeline: Any) -> None:
    """However the parent ends, its end of the pipe closes."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _run(
    executor: Executor,
    work: Callable[[Task], Answer],
    tasks: Iterator[tuple[int, Task | Exception]],
    workers: Callable[[], int],
) -> Iterator[tuple[int, Task | Exception, Answer | Exception]]:
    flying: dict[Future[Answer], tuple[int, Task | Exception]] = {}
    try:
        while True:
            room = max(IN_FLIGHT_PER_WORKER * workers() - len(flying), 0)
            flying |= {_submitted(executor, work, task[1]): task for task in islice(tasks, room)}
            if not flying:
                return
            for future in wait(flying, return_when=FIRST_COMPLETED).done:
                try:
                    answer: Answer | Exception = future.result()
                except Exception as error:
                    answer = error
                yield *flying.pop(future), answer
    finally:
        for future in flying:
            future.cancel()


def _submitted(
    executor: Executor, work: Callable[[Task], Answer], task: Task | Exception
) -> Future[Answer]:
    failed: Future[Answer] = Future()
    try:
        if not isinstance(task, Exception):
            return executor.submit(work, task)
        failed.set_exception(task)
    except Exception as error:
        failed.set_exception(error)
    return failed


def _workers(executor: Any) -> int:
    """The interface does not tell, but the standard executors and Dask's each know."""
    if hasattr(executor, "_client") and executor._client.status == "running":
        return max(sum(executor._client.nthreads().values()), 1)
    return int(getattr(executor, "_max_workers", None) or available_cores())
