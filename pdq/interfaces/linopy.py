"""pdq in linopy and PyPSA. Importing this module makes `solver_name="pdq"` work."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from linopy import constants, solvers

from pdq._core import Floats
from pdq._model import Model
from pdq._result import Result, Status
from pdq.interfaces._shared import (
    RELAX_INTEGERS,
    has_feasible_point,
    log_file,
    relaxed_count,
    settings_with,
    solve_logged,
    unsupported,
)

__all__ = ["solve"]

_NAME = "pdq"
_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.INACCURATE: "imprecise",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.TIME_LIMIT: "time_limit",
    Status.INTERRUPTED: "user_interrupt",
}


def solve(model: Any, *, sanitize_zeros: bool = False, **settings: Any) -> tuple[str, str]:
    """Solve a linopy model and assign the answer to it. Further keywords are pdq's settings,
    and `relax_integers`.

    Return linopy's status and termination condition. A point that is not feasible is never
    assigned, and its status is not "ok".

    Raises:
        InputError: The model is not an LP or a convex QP, or a setting is not valid.
    """
    if sanitize_zeros:
        model.constraints.sanitize_zeros()
    solver = _Pdq.from_model(model, io_api="direct", options=settings)
    result = solver._run_direct()
    model.reset_solution()
    model.objective._value = None
    status, condition = model.assign_result(result, solver)
    return status, condition


class _Pdq(solvers.Solver):
    """The options are pdq's settings, `relax_integers` and `log_to_console`.

    `solver_model` is pdq's `Result`.
    """

    display_name = _NAME
    features = frozenset(
        {
            solvers.SolverFeature.DIRECT_API,
            solvers.SolverFeature.QUADRATIC_OBJECTIVE,
            solvers.SolverFeature.SOLUTION_FILE_NOT_NEEDED,
        }
    )

    @classmethod
    def is_available(cls) -> bool:
        return True

    @property
    def solver_name(self) -> Any:
        return solvers.SolverName(_NAME)

    def solve(self, model: Any = None, assign: bool = False, *others: Any, **options: Any) -> Any:
        """Where a result has no solution, linopy would keep the objective of the last one."""
        result = super().solve(model, assign, *others, **options)
        variables = (variable for _, variable in self.model.variables.items())
        if result.solution is None and (
            assign or not any("solution" in it.data for it in variables)
        ):
            self.model.objective._value = None
        return result

    def _validate_model(self) -> None:
        variables, constraints = self.model.variables, self.model.constraints
        integers = [*variables.integers, *variables.binaries]
        may_relax = self.options.get(RELAX_INTEGERS, False)
        relaxed_count(integers, may_relax, "give the solver's option relax_integers=True")
        if len(variables.semi_continuous):
            raise unsupported("semi-continuous variables")
        if len(variables.sos):
            raise unsupported("SOS constraints")
        if any(it.is_indicator for _, it in constraints.items()):
            raise unsupported("indicator constraints")

    def _build_direct(self, **_: Any) -> None:
        matrices = self.model.matrices
        self._vlabels, self._clabels = matrices.vlabels, matrices.clabels
        self.solver_model = self._program = _model(matrices, self.model.sense == "max")

    def _build_file(self, problem_fn: Path | None = None, **_: Any) -> None:
        """pdq takes the matrices whatever `io_api` says. linopy removes the file that it made."""
        self._problem_fn = problem_fn
        self._build_direct()

    def _run_direct(
        self,
        solution_fn: Path | None = None,
        log_fn: Path | None = None,
        warmstart_fn: Path | None = None,
        basis_fn: Path | None = None,
        **_: Any,
    ) -> Any:
        if warmstart_fn is not None:
            warnings.warn("pdq does not start from a basis file", stacklevel=2)
        if basis_fn is not None and self._program.Q is not None:
            warnings.warn(f"a QP has no basis, so {basis_fn} is not written", stacklevel=2)
            basis_fn = None
        options = {name: value for name, value in self.options.items() if name != RELAX_INTEGERS}
        is_verbose = bool(options.pop("log_to_console", False))
        settings = settings_with(options, verbose=is_verbose, crossover=basis_fn is not None)
        if solution_fn or basis_fn:
            self._program.col_names = [f"x{label}" for label in self._vlabels.tolist()]
            self._program.row_names = [f"c{label}" for label in self._clabels.tolist()]
        with log_file(log_fn) as streams:
            result = solve_logged(self._program, settings, streams)
        self._write_files(result, solution_fn, basis_fn)
        return self._reported(result)

    def _write_files(self, result: Result, solution_fn: Path | None, basis_fn: Path | None) -> None:
        """linopy names a solution file when it is to keep its files."""
        if solution_fn is not None:
            result.write(solution_fn)
            if self._problem_fn is not None:
                self.model.to_file(self._problem_fn, progress=False)
        if basis_fn is not None and result.basis is not None:
            result.write_basis(basis_fn)

    def _reported(self, result: Result) -> Any:
        status = constants.Status.from_termination_condition(_CONDITIONS[result.status])
        solution = None
        if has_feasible_point(result):
            x = _by_label(result.x, self._vlabels, self.model.variables)
            y = _by_label(result.row_duals, self._clabels, self.model.constraints)
            solution = constants.Solution(x, y, result.objective)
        elif status.is_ok:
            status.status = constants.SolverStatus.warning
        report = constants.SolverReport(result.times["total"], barrier_iterations=result.iterations)
        return self._make_result(status, solution, result, report)


def _model(matrices: Any, maximize: bool) -> Model:
    kinds, senses = np.asarray(matrices.vtypes), np.asarray(matrices.sense)
    for what, given, known in (("variable type", kinds, "CIB"), ("row sign", senses, "<=>")):
        if len(unknown := given[~np.isin(given, list(known))]):
            raise unsupported(f"the {what} {unknown[0]}")
    model = Model(
        c=matrices.c,
        Q=matrices.Q,
        A=matrices.A,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        col_lower=matrices.lb,
        col_upper=matrices.ub,
        maximize=maximize,
    )
    model.relaxed_integers = int(np.count_nonzero(kinds != "C"))
    return model


def _by_label(values: Floats, labels: Any, container: Any) -> Floats:
    """Masked labels get NaN."""
    table = np.full(max((item.range[1] for _, item in container.items()), default=0), np.nan)
    table[labels] = values
    return table


def _register() -> None:
    """linopy has no registry: it looks for the class by a member of a closed enumeration."""
    member = object.__new__(solvers.SolverName)
    member._name_, member._value_ = _Pdq.__name__, _NAME
    solvers.SolverName._member_map_[member.name] = member
    solvers.SolverName._value2member_map_[_NAME] = member
    setattr(solvers, member.name, _Pdq)
    # Last, so that the default solver stays the same.
    solvers._SOLVER_PROBE_ORDER = tuple(dict.fromkeys((*solvers._SOLVER_PROBE_ORDER, _NAME)))
    quadratic = type(solvers.quadratic_solvers)
    quadratic._filter |= {_NAME}
    for listing in (solvers.available_solvers, solvers.licensed_solvers, solvers.quadratic_solvers):
        listing.refresh()


_register()
