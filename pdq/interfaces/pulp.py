"""pdq in PuLP 4, and in PuLP 3.3 where Python is too old for 4: `problem.solve(PDQ())`."""

import time
from typing import Any

import pulp

from pdq._core.errors import InputError
from pdq._model import Model
from pdq._result import Result, Status
from pdq.interfaces._shared import has_feasible_point, model_from_rows, refuse_integers, solve_with

__all__ = ["PDQ"]

_IS_VERSION_4 = hasattr(pulp.LpSolver, "buildStats")
_STATUS_NAMES = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.INACCURATE: "Undefined",
    Status.ITERATION_LIMIT: "IterationLimit",
    Status.TIME_LIMIT: "TimeLimit",
    Status.INTERRUPTED: "Interrupted",
}


class PDQ(pulp.LpSolver):
    """Further keywords are pdq's settings. The answer is a vertex unless `crossover=False`.

    Integer variables are refused unless `mip=False`. pdq's `Result` is left in `solverModel`.
    """

    name = "PDQ"

    def __init__(
        self, mip: bool = True, msg: bool = True, timeLimit: float | None = None, **settings: Any
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **settings)

    def available(self) -> bool:
        return True

    def copy(self) -> "PDQ":
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **settings: Any) -> Any:
        started = pulp.apis.core.clocks() if _IS_VERSION_4 else time.monotonic()
        variables, constraints = lp.variables(), lp.constraints()
        try:
            if self.mip:
                integers = (variable for variable in variables if variable.cat == pulp.LpInteger)
                refuse_integers(integers, "PDQ(mip=False) solves the relaxation")
            result = solve_with(
                _model(lp, variables, constraints),
                self.optionsDict | settings,
                verbose=bool(self.msg),
                time_limit=self.timeLimit,
                crossover=True,
            )
        except InputError as error:
            raise pulp.PulpSolverError(str(error)) from error
        lp.solverModel, is_solved = result, has_feasible_point(result)
        _assign(lp, variables, constraints, result if is_solved else None)
        name = _STATUS_NAMES[result.status]
        if _IS_VERSION_4:
            return self.buildStats(lp, pulp.LpSolveStatus[name], is_solved, start=started)
        status = getattr(pulp, f"LpStatus{name}", pulp.LpStatusNotSolved)
        is_suboptimal = is_solved and result.status != Status.OPTIMAL
        lp.assignStatus(status, pulp.LpSolutionIntegerFeasible if is_suboptimal else None)
        return status

    def actualResolve(self, lp: Any, **settings: Any) -> Any:
        return self.actualSolve(lp, **settings)


def _key(variable: Any) -> int:
    """Names may repeat. Version 4 makes a new object each time it hands out a variable."""
    return int(variable.id) if _IS_VERSION_4 else id(variable)


def _model(lp: Any, variables: list[Any], constraints: list[Any]) -> Model:
    place = {_key(variable): j for j, variable in enumerate(variables)}
    costs = {_key(variable): cost for variable, cost in lp.objective.items()}
    return model_from_rows(
        (
            (((place[_key(v)], a) for v, a in row.items()), row.getLb(), row.getUb())
            for row in constraints
        ),
        [(costs.get(_key(v), 0.0), v.lowBound, v.upBound) for v in variables],
        offset=lp.objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
    )


def _assign(lp: Any, variables: list[Any], constraints: list[Any], result: Result | None) -> None:
    """Signs follow PuLP's HiGHS backend, which before version 4 negates a maximization."""
    sign = -1.0 if lp.sense == pulp.LpMaximize and not _IS_VERSION_4 else 1.0
    for j, variable in enumerate(variables):
        variable.varValue = result and float(result.x[j])
        variable.dj = result and sign * float(result.reduced_costs[j])
    for i, row in enumerate(constraints):
        side = -1.0 if row.sense == pulp.LpConstraintLE else 1.0
        row.pi = result and sign * float(result.row_duals[i])
        row.slack = result and side * (float(result.row_activity[i]) + float(row.constant))
