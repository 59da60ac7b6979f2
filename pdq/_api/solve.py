"""The pipeline from a model to its checked result."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pdq._check.rule import Rule, rule_for
from pdq._core.validation import require_indexable
from pdq._driver.crossing import at_a_vertex
from pdq._driver.log import observer_for
from pdq._driver.runner import Outcome, Runner
from pdq._driver.strategy import outcome_of
from pdq._model import Model, problem_of, revalidated, sense_of
from pdq._report.evidence import crossed_bounds
from pdq._report.outliers import log_lines
from pdq._report.result import result_of
from pdq._result import Result, Status
from pdq._runtime import running
from pdq._settings import Settings, settings_from


def solve(model: Model, **settings: Any) -> Result:
    """Solve a linear program. The keywords are the fields of `Settings`.

    Raises:
        InputError: The model or a setting is not valid.
        MemoryError: The factor would not fit in memory.
    """
    chosen = settings_from(settings)
    return solve_by(outcome_of, revalidated(model), chosen)


def solve_by(method: Callable[[Rule, Runner], Outcome], model: Model, chosen: Settings) -> Result:
    require_indexable(*model.A.shape, model.A.nnz)
    problem = problem_of(model, chosen.dense_columns)
    if chosen.verbose:
        print(*log_lines(model), sep="\n", file=sys.stderr)
    # Overflow on the way is found by the checks, which treat NaN as an infinite error.
    with running(chosen.threads, chosen.time_limit) as runtime, np.errstate(all="ignore"):
        rule = rule_for(problem, chosen.tolerance)
        if crossing := crossed_bounds(model):
            outcome = Outcome(Status.INFEASIBLE, message=crossing)
        else:
            runner = Runner(chosen, runtime, observer_for(chosen, sense_of(model)))
            outcome = runner.with_statistics(method(rule, runner))
        if outcome.sides is not None and not chosen.crossover:
            outcome = replace(outcome, sides=None)
        elif outcome.sides is None and chosen.crossover and outcome.status == Status.OPTIMAL:
            outcome = at_a_vertex(rule, outcome, runtime)
        return result_of(model, rule, outcome, runtime)
