"""pdq for linopy: `solve(model)` in place of `model.solve()`."""

from typing import Any

import numpy as np
from linopy import constants

from pdq._core.arrays import Floats
from pdq._core.errors import InputError
from pdq._model import Model
from pdq._result import Status
from pdq.interfaces._shared import has_feasible_point, refuse_integers, solve_with

__all__ = ["solve"]

_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.INACCURATE: "imprecise",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.TIME_LIMIT: "time_limit",
    Status.INTERRUPTED: "user_interrupt",
}


def solve(model: Any, **settings: Any) -> tuple[str, str]:
    """Solve a linopy model and assign the answer to it. The keywords are pdq's settings.

    Return linopy's status and termination condition. A point that is not feasible is never
    assigned, and its status is not "ok".

    Raises:
        InputError: The model is not a linear program, or a setting is not valid.
    """
    _require_linear(model)
    matrices = model.matrices
    result = solve_with(_model(matrices, model.sense == "max"), settings)
    status = constants.Status.from_termination_condition(_CONDITIONS[result.status])
    solution = None
    if has_feasible_point(result):
        solution = constants.Solution(
            _by_label(result.x, matrices.vlabels, model.variables),
            _by_label(result.row_duals, matrices.clabels, model.constraints),
            result.objective,
        )
    elif status.is_ok:
        status.status = constants.SolverStatus.warning
    report = constants.SolverReport(result.times["total"], barrier_iterations=result.iterations)
    model.reset_solution()
    model.objective._value = None
    assigned = model.assign_result(constants.Result(status, solution, result, "pdq", report))
    return assigned[0], assigned[1]


def _require_linear(model: Any) -> None:
    variables = model.variables
    refuse_integers([*variables.integers, *variables.binaries], "declare them continuous")
    for feature, is_used in (
        ("a quadratic objective", model.is_quadratic),
        ("semi-continuous variables", len(variables.semi_continuous)),
        ("SOS constraints", len(variables.sos)),
        ("indicator constraints", any(c.is_indicator for _, c in model.constraints.items())),
    ):
        if is_used:
            raise InputError(f"pdq solves linear programs only, but the model has {feature}")


def _model(matrices: Any, maximize: bool) -> Model:
    return Model(
        c=matrices.c,
        A=matrices.A,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        col_lower=matrices.lb,
        col_upper=matrices.ub,
        maximize=maximize,
    )


def _by_label(values: Floats, labels: Any, container: Any) -> Floats:
    """Masked labels get NaN."""
    table = np.full(max((item.range[1] for _, item in container.items()), default=0), np.nan)
    table[labels] = values
    return table
