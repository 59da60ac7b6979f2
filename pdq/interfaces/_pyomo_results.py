"""pdq's results as Pyomo's, for both of its solvers."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import chain
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader, SolutionLoader
from pyomo.core import Constraint
from pyomo.core.staleflag import StaleFlagManager

from pdq import __version__
from pdq._result import Result, Status
from pdq.interfaces._pyomo_form import Layout
from pdq.interfaces._shared import RELAX_INTEGERS, has_feasible_point, settings_with

_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.INACCURATE: TerminationCondition.minStepLength,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
}


class Reporting(SolverBase):
    """A subclass's `_solve_into(results, model, config, settings)` does the work.

    `relax_integers` is a keyword of `solve` or one of the options. It reaches the subclass among
    the settings.
    """

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, __version__.split(".")[:3]))

    def solve(self, model: Any, relax_integers: bool | None = None, **options: Any) -> Any:
        config = self.config(value=options, preserve_implicit=True)
        results, started = Results(), datetime.now(UTC)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config = config
        StaleFlagManager.mark_all_as_stale()
        settings = settings_with(
            config.solver_options.value(), time_limit=config.time_limit, threads=config.threads
        )
        if relax_integers is not None:
            settings[RELAX_INTEGERS] = relax_integers
        self._solve_into(results, model, config, settings)
        if results.solution_status == SolutionStatus.noSolution:
            # The last solve's multipliers must not pass for this one's.
            results.solution_loader._collect_and_clear_import_suffixes()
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


class LegacyReporting(LegacySolverWrapper):
    """For `pyomo.environ`'s factory."""

    def solve(
        self, model: Any, *arguments: Any, relax_integers: bool | None = None, **keywords: Any
    ) -> Any:
        """Pyomo keeps a call's options for the next. The relaxation is for this call alone."""
        standing = self.options.get(RELAX_INTEGERS)
        standing = None if standing is None else standing.value()
        if relax_integers is not None:
            name = "solver_options" if keywords.get("solver_options") else "options"
            given = keywords.get(name) or self.options.value()
            keywords[name] = {**given, RELAX_INTEGERS: relax_integers}
        try:
            return super().solve(model, *arguments, **keywords)
        finally:
            if standing is not None:
                self.options[RELAX_INTEGERS] = standing
            elif RELAX_INTEGERS in self.options:
                del self.options[RELAX_INTEGERS]

    def _map_results(self, model: Any, results: Any) -> Any:
        mapped, solution = super()._map_results(model, results)
        if "result" in results.extra_info:
            mapped.solver.message = results.extra_info.result.message
        return mapped, solution


class _Loader(SolutionLoader):
    """A ranged constraint is two rows. What the compiler left out has no multiplier."""

    def __init__(self, form: Layout, result: Result) -> None:
        self._pyomo_model, self._form, self._result = form.model, form, result

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        return _chosen(self._by_column(self._result.x.tolist()), vars_to_load)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        costs = self._by_column(self._result.reduced_costs.tolist())
        costs.update(self._form.fixed_reduced_costs(self.get_vars(), self.get_duals()))
        return _chosen(costs, vars_to_load)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        if cons_to_load is None:
            active = self._pyomo_model.component_data_objects(Constraint, active=True)
            cons_to_load = chain(active, self._form.rows)
        duals = dict.fromkeys(cons_to_load, 0.0)
        for row, dual in zip(self._form.rows, self._result.row_duals.tolist(), strict=True):
            if row in duals:
                duals[row] += dual
        return duals

    def _by_column(self, values: list[float]) -> Any:
        return ComponentMap(zip(self._form.columns, values, strict=True))


def _chosen(found: Any, wanted: Iterable[Any] | None) -> Any:
    return found if wanted is None else ComponentMap((v, found[v]) for v in wanted if v in found)


def report(results: Any, form: Layout, result: Result) -> None:
    results.termination_condition = _CONDITIONS[result.status]
    results.extra_info.result = result
    results.extra_info.iteration_count = result.iterations
    results.solution_loader = NoSolutionSolutionLoader(form.model, result.message)
    if has_feasible_point(result):
        is_optimal = result.status == Status.OPTIMAL
        results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
        results.solution_loader = _Loader(form, result)
        if form.objectives:
            results.incumbent_objective = result.objective
            results.objective_bound = result.objective if is_optimal else None
