"""The pipeline from a model to its checked result."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pdq._barrier.run import Observer, Outcome, Run
from pdq._check.optimality import audit
from pdq._log import IterationLog
from pdq._model import Model, revalidated
from pdq._problem import problem_of, sense_of
from pdq._report import crossed_bounds, result_of
from pdq._result import Iteration, Result, Status
from pdq._runtime import running
from pdq._settings import Settings, settings_from


def solve(model: Model, **settings: Any) -> Result:
    """Solve a linear program. The keywords are the fields of `Settings`.

    Raises:
        InputError: The model or a setting is not valid.
        MemoryError: The factor would not fit in memory.
    """
    chosen = settings_from(settings)
    model = revalidated(model)
    problem = problem_of(model, chosen.dense_columns)
    # Overflow on the way is found by the checks, which treat NaN as an infinite error.
    with running(chosen.threads, chosen.time_limit) as runtime, np.errstate(all="ignore"):
        if crossing := crossed_bounds(model):
            outcome = Outcome(Status.INFEASIBLE)
        else:
            run = Run(chosen, runtime, partial(audit, problem), _observer(model, chosen))
            outcome = run.solve(problem)
        return result_of(model, problem, outcome, runtime, crossing)


def _observer(model: Model, settings: Settings) -> Observer | None:
    """Shows each iteration, in the model's sense, to the log and the callback."""
    if not settings.verbose and settings.callback is None:
        return None
    sense, log = sense_of(model), IterationLog()

    def observe(iteration: Iteration) -> object:
        iteration = replace(
            iteration,
            primal_objective=sense * iteration.primal_objective,
            dual_objective=sense * iteration.dual_objective,
        )
        if settings.verbose:
            log(iteration)
        return settings.callback is not None and settings.callback(iteration)

    return observe
