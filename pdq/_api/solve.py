"""The pipeline from a model to its checked result."""

import sys
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pdq._api.curvature import Curvature
from pdq._check.rule import Rule, rule_for
from pdq._core.validation import require_indexable
from pdq._driver.crossing import at_a_vertex
from pdq._driver.kept_basis import KeptBasis
from pdq._driver.log import observer_for
from pdq._driver.runner import Outcome, Runner
from pdq._driver.sites import site_for
from pdq._driver.strategy import Method, outcome_of
from pdq._model import Model, problem_of, revalidated, sense_of
from pdq._report.evidence import crossed_bounds
from pdq._report.outliers import log_lines
from pdq._report.result import result_of
from pdq._result import Result, Status
from pdq._runtime import Runtime, Stopper, serial_blas, with_team
from pdq._settings import Settings, settings_from


def solve(model: Model, **settings: Any) -> Result:
    """Solve a linear or a convex quadratic program. The keywords are the fields of `Settings`.

    Raises:
        InputError: The model or a setting is not valid, or the model is not convex. Or the
            `scheduler` cannot be reached, or has a worker without this version of pdq.
        MemoryError: The factor, or a worker's share of it, would not fit in memory.
        ConnectionError: The scheduler was lost, or all its workers were.
    """
    chosen = settings_from(settings)
    return solve_by(outcome_of, revalidated(model), chosen)


def solve_by(
    method: Method,
    model: Model,
    chosen: Settings,
    kept: KeptBasis | None = None,
    curvature: Curvature | None = None,
) -> Result:
    """The method runs only if pivots from a `kept` basis give no answer."""
    problem = problem_of(model, chosen.dense_columns)
    require_indexable(problem.A.rows, problem.A.columns, problem.A.nonzeros)
    if model.Q is not None:
        method = partial((curvature or Curvature()).outcome_of, method, model)
    if chosen.verbose:
        print(*log_lines(model), sep="\n", file=sys.stderr)
    # Overflow on the way is found by the checks, which treat NaN as an infinite error.
    with serial_blas(), np.errstate(all="ignore"):
        runtime = Runtime(stopper=Stopper(chosen.time_limit))
        rule = rule_for(problem, chosen.tolerance)
        if crossing := crossed_bounds(model):
            outcome: Outcome | None = Outcome(Status.INFEASIBLE, message=crossing)
        else:
            outcome = kept.pivoted_outcome(rule, runtime) if kept else None
        if outcome is None:
            with with_team(runtime, chosen.threads) as runtime:
                with site_for(chosen, runtime) as site:
                    runner = Runner(chosen, runtime, observer_for(chosen, sense_of(model)), site)
                    if kept and kept.has_basis:
                        runner.record("went back to the barrier")
                    outcome = runner.outcome_of(partial(method, rule, runner))
                outcome = _with_basis_if_wanted(rule, runner, outcome)
            if kept:
                kept.learn_from(problem, outcome)
        return result_of(model, rule, outcome, runtime)


def _with_basis_if_wanted(rule: Rule, runner: Runner, outcome: Outcome) -> Outcome:
    outcome = runner.with_statistics(outcome)
    if not runner.settings.crossover:
        return outcome if outcome.sides is None else replace(outcome, sides=None)
    if outcome.sides is None and outcome.status == Status.OPTIMAL:
        return at_a_vertex(rule, outcome, runner.runtime)
    return outcome
