"""`pdq.estimate`: confidence intervals for a stochastic program too large to solve whole."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from pdq._api.batch import solve_many
from pdq._api.read import built, emit, maximizing, permitted, read_program, require_count
from pdq._core import validation
from pdq._io.smps.reader import ParsedProgram
from pdq._model import Model
from pdq._result import Result
from pdq._settings import settings_from
from pdq._stochastic.estimate import Estimate, Interval, estimated

# Stored pickles look for both classes here.
__all__ = ["Estimate", "Interval", "estimate", "estimate_of"]


def estimate(
    path: str | os.PathLike[str],
    core: str | os.PathLike[str] | None = None,
    time: str | os.PathLike[str] | None = None,
    *,
    samples: int,
    replications: int,
    seed: int = 0,
    maximize: bool = False,
    relax_integers: bool = False,
    executor: Executor | None = None,
    **settings: Any,
) -> Estimate:
    """Solve independent samples of a stochastic program, and try their first stage on as many more.

    The files, `samples`, `seed` and `relax_integers` are as in `read_smps`. `executor` and the
    other keywords go to `solve_many`, so a time limit is each solve's.

    Args:
        replications: The number of samples, 2 or more.
        maximize: For files that do not state their sense.

    Raises:
        ReadError: A file cannot be read, or a sample is too large for memory.
        InputError: An argument or a setting is not valid.
    """
    require_count("samples", samples, 1)
    require_count("replications", replications, 2)
    require_count("seed", seed, 0)
    settings_from(settings)
    parsed = permitted(read_program(path, core, time), relax_integers)
    emit(parsed.warnings)
    parsed = maximizing(parsed) if validation.flag("maximize", maximize) else parsed
    return estimate_of(parsed, samples, replications, seed, executor, settings)


def estimate_of(
    parsed: ParsedProgram,
    samples: int,
    replications: int,
    seed: int,
    executor: Executor | None,
    settings: dict[str, Any],
) -> Estimate:
    def sample(number: int) -> Model:
        return built(parsed, samples, [seed, number]).model

    def solve_all(models: Iterable[Model]) -> list[Result]:
        results = []
        for result in solve_many(models, executor, **settings):
            if isinstance(result, Exception):
                raise result
            results.append(result)
        return results

    return estimated(parsed, samples, replications, sample, solve_all)
