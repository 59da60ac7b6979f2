"""pdq in Pyomo. Importing this module makes `SolverFactory("pdq")` work, in both factories."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader, SolutionLoader
from pyomo.core import Constraint, maximize
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from pdq import __version__
from pdq._core.errors import InputError
from pdq._model import Model
from pdq._result import Result, Status
from pdq.interfaces._shared import bound_arrays, has_feasible_point, refuse_integers, solve_with

__all__ = ["Pdq"]

_MIXED_FORM = StandardFormFormat.MIXED_STANDARD_FORM
_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.INACCURATE: TerminationCondition.minStepLength,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
}


class Pdq(SolverBase):
    """`solver_options` are pdq's settings. `extra_info.result` is pdq's `Result`."""

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, __version__.split(".")[:3]))

    def solve(self, model: Any, **options: Any) -> Any:
        config = self.config(value=options, preserve_implicit=True)
        results, started = Results(), datetime.now(UTC)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config = config
        StaleFlagManager.mark_all_as_stale()
        try:
            form = LinearStandardFormCompiler().write(model, format=_MIXED_FORM, set_sense=None)
        except InfeasibleConstraintException as error:
            results.termination_condition = TerminationCondition.provenInfeasible
            results.solution_loader = NoSolutionSolutionLoader(model, str(error))
        else:
            result = solve_with(
                _model(form),
                config.solver_options.value(),
                verbose=bool(config.tee),
                time_limit=config.time_limit,
                threads=config.threads,
            )
            _report(results, model, form, result)
        results.timing_info.start_timestamp = started
        results.timing_info.wall_time = (datetime.now(UTC) - started).total_seconds()
        results.timing_info.timer = config.timer or HierarchicalTimer()
        is_optimal = results.solution_status == SolutionStatus.optimal
        if config.raise_exception_on_nonoptimal_result and not is_optimal:
            raise util.NoOptimalSolutionError
        if config.load_solutions:
            if results.solution_status == SolutionStatus.noSolution:
                raise util.NoFeasibleSolutionError
            results.solution_loader.load_solution()
        return results


class _Loader(SolutionLoader):
    """A ranged constraint is two rows. What the compiler left out has no multiplier."""

    def __init__(self, model: Any, form: Any, result: Result) -> None:
        self._pyomo_model, self._form, self._result = model, form, result

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        return self._by_variable(self._result.x.tolist(), vars_to_load)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        return self._by_variable(self._result.reduced_costs.tolist(), vars_to_load)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        if cons_to_load is None:
            cons_to_load = self._pyomo_model.component_data_objects(Constraint, active=True)
        duals = dict.fromkeys(cons_to_load, 0.0)
        for row, dual in zip(self._form.rows, self._result.row_duals.tolist(), strict=True):
            if row.constraint in duals:
                duals[row.constraint] += dual
        return duals

    def _by_variable(self, values: list[float], wanted: Iterable[Any] | None) -> Any:
        found = ComponentMap(zip(self._form.columns, values, strict=True))
        return (
            found if wanted is None else ComponentMap((v, found[v]) for v in wanted if v in found)
        )


def _model(form: Any) -> Model:
    if len(form.objectives) > 1:
        raise util.IncompatibleModelError(f"pdq takes one objective, not {len(form.objectives)}")
    try:
        integers = (variable.name for variable in form.columns if not variable.is_continuous())
        refuse_integers(integers, "the transformation core.relax_integer_vars relaxes them")
    except InputError as error:
        raise util.IncompatibleModelError(str(error)) from None
    # −1 marks a lower bound, 1 an upper one, and 0 an equation.
    sides = np.array([row.bound_type for row in form.rows])
    lower, upper = bound_arrays([variable.bounds for variable in form.columns])
    return Model(
        c=form.c.toarray()[0] if form.objectives else np.zeros(len(form.columns)),
        A=form.A,
        row_lower=np.where(sides <= 0, form.rhs, -np.inf),
        row_upper=np.where(sides >= 0, form.rhs, np.inf),
        col_lower=lower,
        col_upper=upper,
        offset=form.c_offset[0] if form.objectives else 0.0,
        maximize=any(objective.sense == maximize for objective in form.objectives),
    )


def _report(results: Any, model: Any, form: Any, result: Result) -> None:
    results.termination_condition = _CONDITIONS[result.status]
    results.extra_info.result = result
    results.extra_info.iteration_count = result.iterations
    results.solution_loader = NoSolutionSolutionLoader(model, result.message)
    if has_feasible_point(result):
        is_optimal = result.status == Status.OPTIMAL
        results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
        results.solution_loader = _Loader(model, form, result)
        if form.objectives:
            results.incumbent_objective = result.objective
            results.objective_bound = result.objective if is_optimal else None


SolverFactory.register("pdq", doc="The pdq barrier solver for linear programs")(Pdq)
