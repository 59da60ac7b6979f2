"""`pdq.solve_many`: independent models, on any executor."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from pdq._api.read import read
from pdq._api.solve import solve
from pdq._core.errors import InputError
from pdq._model import Model
from pdq._result import Result
from pdq._runtime import available_cores
from pdq._settings import settings_from

# Enough that no worker waits for its next model.
IN_FLIGHT_PER_WORKER = 2

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def solve_many(
    models: Iterable[Model | str | os.PathLike[str]],
    executor: Executor | None = None,
    **settings: Any,
) -> list[Result | Exception]:
    """Solve each model, or each file, and return the results in the same order.

    Where one cannot be read or solved, its exception stands in the list, and the others go on.
    `models` is drawn from only as workers come free. The keywords are those of `solve`, but
    `threads` is 1 unless it is given.

    Args:
        executor: Any `concurrent.futures.Executor`. By default, one process for each local core.

    Raises:
        InputError: A setting or an argument is not valid.
    """
    if isinstance(models, Model | str | os.PathLike) or not isinstance(models, Iterable):
        raise InputError("models must be a list or an iterator of models")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("executor must be an Executor; for Dask, give client.get_executor()")
    threads = settings_from(settings).threads or 1
    work = partial(_solve_one, settings | {"threads": threads})
    if executor is None:
        finished = finish_locally(work, models, max(available_cores() // threads, 1))
    else:
        finished = finish_on(executor, work, models)
    answers = dict(finished)
    return [answers[k] for k in range(len(answers))]


def finish_on(
    executor: Executor, work: Callable[[Task], Answer], tasks: Iterable[Task]
) -> Iterator[tuple[int, Answer | Exception]]:
    """Each task's number with its answer or its exception, as soon as it has one."""
    for number, _, answer in _run(executor, work, enumerate(tasks), lambda: _workers(executor)):
        yield number, answer


def finish_locally(
    work: Callable[[Task], Answer], tasks: Iterable[Task], workers: int
) -> Iterator[tuple[int, Answer | Exception]]:
    """The same, in new processes. When one dies, each task in flight is tried again alone."""
    waiting = enumerate(tasks)
    while True:
        suspects: list[tuple[int, Task]] = []
        for number, task, answer in _run_in_processes(work, _until(suspects, waiting), workers):
            if isinstance(answer, BrokenExecutor):
                suspects.append((number, task))
            else:
                yield number, answer
        if not suspects:
            return
        for suspect in suspects:
            for number, _, answer in _run_in_processes(work, iter([suspect]), 1):
                yield number, answer


def _until(suspects: list[Task], waiting: Iterator[Task]) -> Iterator[Task]:
    """Once the pool is broken, no more tasks are drawn."""
    while not suspects and (task := next(waiting, None)) is not None:
        yield task


def _run_in_processes(
    work: Callable[[Task], Answer], tasks: Iterator[tuple[int, Task]], workers: int
) -> Iterator[tuple[int, Task, Answer | Exception]]:
    # Unlike the standard library's, loky's processes need no guard in the caller's script.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, env={"OPENBLAS_NUM_THREADS": "1"})
    try:
        yield from _run(pool, work, tasks, lambda: workers)
    finally:
        pool.shutdown(kill_workers=True)


def _run(
    executor: Executor,
    work: Callable[[Task], Answer],
    tasks: Iterator[tuple[int, Task]],
    workers: Callable[[], int],
) -> Iterator[tuple[int, Task, Answer | Exception]]:
    flying: dict[Future[Answer], tuple[int, Task]] = {}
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


def _submitted(executor: Executor, work: Callable[[Task], Answer], task: Task) -> Future[Answer]:
    try:
        return executor.submit(work, task)
    except Exception as error:
        failed: Future[Answer] = Future()
        failed.set_exception(error)
        return failed


def _workers(executor: Any) -> int:
    """The interface does not tell, but the standard executors and Dask's each know."""
    if hasattr(executor, "_client") and executor._client.status == "running":
        return max(sum(executor._client.nthreads().values()), 1)
    return int(getattr(executor, "_max_workers", None) or available_cores())


def _solve_one(settings: dict[str, Any], model: Model | str | os.PathLike[str]) -> Result:
    if not isinstance(model, Model | str | os.PathLike):
        raise InputError(f"expected a Model or a path, not {type(model).__name__}")
    return solve(model if isinstance(model, Model) else read(model), **settings)
