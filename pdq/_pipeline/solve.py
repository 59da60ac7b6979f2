"""The pipeline from a model to its checked result."""

import numpy as np

from pdq._check import Rule, rule_for
from pdq._core.validation import require_indexable
from pdq._driver.context import Context, UsersContext
from pdq._driver.crossover import at_a_vertex
from pdq._driver.jobs.nearly_convex import ConvexQp, NearlyConvex
from pdq._driver.jobs.program import ConvexProgram, Start
from pdq._driver.jobs.regularized import RegularizedProgram
from pdq._driver.outcome import STOPS, Outcome, status_after
from pdq._driver.recovery import outcome_of
from pdq._model import Model, problem_of, sense_of
from pdq._pipeline.curvature import Curvature
from pdq._report.evidence import crossed_bounds
from pdq._report.outliers import log_lines
from pdq._report.result import result_of
from pdq._result import Result, Status
from pdq._runtime import serial_blas
from pdq._settings import Settings


def solve_by(
    model: Model, chosen: Settings, start: Start | None = None, curvature: Curvature | None = None
) -> Result:
    """Of a model that is known to be valid."""
    problem, start = problem_of(model, chosen.dense_columns), start or Start()
    require_indexable(problem.A.rows, problem.A.columns, problem.A.nonzeros)
    # Overflow on the way is found by the checks, which treat NaN as an infinite error.
    with serial_blas(), np.errstate(all="ignore"), UsersContext(chosen, sense_of(model)) as context:
        for line in log_lines(model) if chosen.verbose else ():
            context.log.line(line)
        rule = rule_for(problem, chosen.tolerance)
        if crossing := crossed_bounds(model):
            outcome = Outcome(Status.INFEASIBLE, message=crossing)
        else:
            outcome = context.with_statistics(_outcome(model, rule, context, start, curvature))
        if not chosen.crossover:
            outcome = outcome if outcome.sides is None else outcome._replace(sides=None)
        elif outcome.sides is None and outcome.status == Status.OPTIMAL:
            outcome = at_a_vertex(rule, outcome, context.runtime)
        if start.basis:
            start.basis.learn_from(problem, outcome)
        return result_of(model, rule, outcome, context.runtime)


def _outcome(
    model: Model, rule: Rule, context: Context, start: Start, curvature: Curvature | None
) -> Outcome:
    shortfall, program = None, ConvexProgram
    if rule.problem.Q is not None:
        curvature, program = curvature or Curvature(), ConvexQp
        try:
            context.start_workers()
            shortfall = curvature.shortfall(model, rule.problem.Q, context.runtime, stacklevel=5)
        except STOPS as stop:
            return Outcome(status_after(stop))
        rule = rule if shortfall else curvature.informed(rule)
    if context.settings.regularization == "fixed":
        return outcome_of(RegularizedProgram(rule, context, shortfall))
    if shortfall:
        return outcome_of(NearlyConvex(rule, context, start, shortfall))._replace(is_convex=False)
    return outcome_of(program(rule, context, start))
