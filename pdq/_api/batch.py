"""`pdq.solve_many`: independent models, on any executor."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any

from pdq._api.read import read
from pdq._api.solve import solve
from pdq._batch.workers import finish_locally, finish_on
from pdq._core import InputError, validation
from pdq._io.text import AnyPath
from pdq._model import Model, rebuilt
from pdq._result import Result
from pdq._runtime import available_cores
from pdq._settings import settings_from


def solve_many(
    models: Iterable[Model | str | os.PathLike[str]],
    executor: Executor | None = None,
    *,
    relax_integers: bool = False,
    **settings: Any,
) -> list[Result | Exception]:
    """Solve each model, or each file, and return the results in the same order.

    Where one cannot be read or solved, its exception stands in the list, and the others go on.
    `models` is drawn from only as workers come free, and each is copied as it is then. If `models`
    itself raises, that exception ends the list. The keywords are those of `solve`, but `threads`
    is 1 unless it is given.

    Args:
        executor: Any `concurrent.futures.Executor`. By default, one process for each local core.
        relax_integers: As in `read`, for those that are files.

    Raises:
        InputError: A setting or an argument is not valid.
    """
    if isinstance(models, Model | str | os.PathLike) or not isinstance(models, Iterable):
        raise InputError("models must be a list or an iterator of models")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("executor must be an Executor; for Dask, give client.get_executor()")
    validation.flag("relax_integers", relax_integers)
    chosen = settings_from(settings)
    if chosen.scheduler is not None:
        raise InputError(
            "a scheduler shares one model among its workers; to give each a model of its own, "
            "pass executor=client.get_executor()"
        )
    threads = chosen.threads or 1
    work = partial(_solve_one, settings | {"threads": threads}, relax_integers)
    if executor is None:
        finished = finish_locally(work, _drawn(models), max(available_cores() // threads, 1))
    else:
        finished = finish_on(executor, work, _drawn(models))
    answers = dict(finished)
    return [answers[k] for k in range(len(answers))]


def _drawn(models: Iterable[object]) -> Iterator[Model | AnyPath | Exception]:
    try:
        yield from map(_snapshot, models)
    except Exception as error:
        yield error


def _snapshot(model: object) -> Model | AnyPath | Exception:
    """The caller may go on to edit the model before a worker gets it."""
    if isinstance(model, str | os.PathLike):
        return model
    if not isinstance(model, Model):
        return InputError(f"expected a Model or a path, not {type(model).__name__}")
    try:
        return rebuilt(model)
    except Exception as error:
        return error


def _solve_one(settings: dict[str, Any], relax_integers: bool, model: Model | AnyPath) -> Result:
    if not isinstance(model, Model):
        model = read(model, relax_integers=relax_integers)
    return solve(model, **settings)
