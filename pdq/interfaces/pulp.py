"""pdq in PuLP 4, and in PuLP 3.3 where Python is too old for 4.

Use `problem.solve(PDQ())`. Importing this module also makes `pulp.getSolver("PDQ")` work.
"""

import time
import warnings
from typing import Any

import numpy as np
import pulp
from scipy.sparse import csr_array

from pdq._core import InputError
from pdq._model import Model
from pdq._result import Result, Status
from pdq.interfaces._shared import (
    RELAX_INTEGERS,
    bound_arrays,
    has_feasible_point,
    log_file,
    relaxed_count,
    settings_with,
    solve_logged,
    unsupported,
)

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
# PuLP's options for branch and bound, which have no effect on a linear program in any solver.
_FOR_INTEGERS = ("gapRel", "gapAbs", "maxNodes", "warmStart")
_KNOWN_KINDS = ("continuous", "integer", "binary")


class PDQ(pulp.LpSolver):
    """Further keywords are pdq's settings. The answer is a vertex unless `crossover=False`.

    Integer variables are refused unless `relax_integers=True` or `mip=False`. pdq's `Result` is
    left in `solverModel`.

    `logPath` sends the log to a file. `keepFiles` writes the model and its solution, as
    NAME-pulp.mps and NAME-pulp.sol. `gapRel`, `gapAbs`, `maxNodes` and `warmStart` change nothing.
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
            self._require_linear(lp, variables)
            result = self._solved(lp, variables, constraints, self.optionsDict | settings)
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

    def _require_linear(self, lp: Any, variables: list[Any]) -> None:
        has_sos = lp.has_sos() if _IS_VERSION_4 else lp.sos1 or lp.sos2
        if has_sos:
            raise unsupported("SOS sets")
        for variable in variables:
            if variable.cat != pulp.LpContinuous and _kind(variable) not in _KNOWN_KINDS:
                raise unsupported(f"{variable.name}, of the category {variable.cat!r}")
        if self.options:
            message = f"pdq ignores options={self.options!r}; give its settings as keywords"
            warnings.warn(message, UserWarning, stacklevel=2)

    def _solved(
        self, lp: Any, variables: list[Any], constraints: list[Any], options: dict[str, Any]
    ) -> Result:
        log_path, keeps_files = options.pop("logPath", None), options.pop("keepFiles", False)
        relaxed = relaxed_count(
            (it for it in variables if _kind(it) != "continuous"),
            options.pop(RELAX_INTEGERS, False) or not self.mip,
            "use PDQ(relax_integers=True) or PDQ(mip=False)",
        )
        settings = settings_with(
            {name: value for name, value in options.items() if name not in _FOR_INTEGERS},
            verbose=bool(self.msg) and log_path is None,
            time_limit=self.timeLimit,
            crossover=True,
        )
        model = _model(lp, variables, constraints)
        model.relaxed_integers = relaxed
        if keeps_files:
            model.row_names, model.col_names = _names(constraints), _names(variables)
            model.write(f"{lp.name}-pulp.mps")
        with log_file(log_path) as streams:
            result = solve_logged(model, settings, streams)
        if keeps_files:
            result.write(f"{lp.name}-pulp.sol")
        return result


def _names(items: list[Any]) -> list[str] | None:
    names = [item.name for item in items]
    return names if all(names) and len(set(names)) == len(names) else None


def _kind(variable: Any) -> str:
    """PuLP 3 takes any word for a category."""
    return str(variable.cat).lower()


class _Places:
    """The variables' columns. Names may repeat."""

    def __init__(self, variables: list[Any]) -> None:
        self._variables = variables
        self._by_object = {id(variable): j for j, variable in enumerate(variables)}
        self._by_key = {_key(variable): j for j, variable in enumerate(variables)}

    def of(self, variable: Any) -> int:
        if (place := self._by_object.get(id(variable))) is not None:
            return place
        place = self._by_key[_key(variable)]
        # A hash is an address, which a new variable can inherit from a copy's dead original.
        if not _IS_VERSION_4 and (name := self._variables[place].name) != variable.name:
            raise InputError(
                f"PuLP takes {variable.name} for {name}, since they have the same hash; "
                "copy a problem with LpProblem.fromDict(problem.toDict())"
            )
        return place


def _key(variable: Any) -> int:
    """Version 4 hands out a new object each time. In version 3, a copy keeps its hash."""
    return int(variable.id if _IS_VERSION_4 else variable.hash)


def _model(lp: Any, variables: list[Any], constraints: list[Any]) -> Model:
    place = _Places(variables).of
    costs = {place(variable): cost for variable, cost in lp.objective.items()}
    starts, terms = [0], list[tuple[int, float]]()
    for row in constraints:
        terms += ((place(variable), value) for variable, value in row.items())
        starts.append(len(terms))
    index, values = np.array(terms, float).reshape(-1, 2).T
    row_lower, row_upper = bound_arrays([(row.getLb(), row.getUb()) for row in constraints])
    col_lower, col_upper = bound_arrays([(it.lowBound, it.upBound) for it in variables])
    return Model(
        c=[costs.get(j, 0.0) for j in range(len(variables))],
        A=csr_array((values, index.astype(np.int64), starts), (len(constraints), len(variables))),
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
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


if PDQ.name not in (solver.name for solver in pulp.apis._all_solvers):
    pulp.apis._all_solvers.append(PDQ)
