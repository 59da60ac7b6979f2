"""A problem that is ready for barrier runs: scaled, analysed, and with its KKT system."""

from functools import partial
from typing import NamedTuple

from pdq._barrier import Point, Run, ScaledProblem, Scaling, StandardForm
from pdq._barrier.parameters import Parameters, parameters_for
from pdq._core import Indices, Problem
from pdq._driver.context import Context
from pdq._driver.goals import Goal
from pdq._kkt.escalation import Escalation
from pdq._kkt.partition import Partition, first_partition
from pdq._kkt.regularization import Schedule
from pdq._kkt.solver import KktSolver

# Without any γ and δ, K would not be quasi-definite.
LEAST_PROXIMAL = 1e-12


class Reusable(NamedTuple):
    """What a later workspace may take over, if its problem has the same A."""

    scaled: ScaledProblem
    partition: Partition


class Workspace:
    """Nothing as large as a factor is allocated until a run needs it."""

    def __init__(
        self, problem: Problem, scaling: Scaling, context: Context, earlier: Reusable | None = None
    ) -> None:
        self._context = context
        context.start_workers()
        with context.runtime.phase("scale"):
            self.scaled = scaled = ScaledProblem(problem, scaling, earlier and earlier.scaled)
        self.parameters = parameters_for(scaled.form)
        self._kkt: KktSolver | None = None
        if earlier is not None and scaled.shares_matrix_with(earlier.scaled):
            self._partition = earlier.partition
        else:
            self._partition = self._partition_for(scaled.form, scaled.dense_columns())

    def set_up_kkt(self) -> KktSolver:
        """Only the first call does any work."""
        if self._kkt is None:
            self._kkt = self._solver_for(self.scaled.form, self._partition)
        return self._kkt

    def reusable(self) -> Reusable:
        return Reusable(self.scaled, self._kkt.systems.partition if self._kkt else self._partition)

    def run(
        self,
        goal: Goal,
        parameters: Parameters | None = None,
        form: StandardForm | None = None,
        start: Point | None = None,
    ) -> Run[Goal]:
        """Another `form` has the same A. It needs another system only if it drops the coupling."""
        context, form = self._context, form or self.scaled.form
        parameters = parameters or parameters_for(form)
        if form.coupling is self.scaled.form.coupling:
            kkt = self.set_up_kkt()
        else:
            kkt = self._solver_for(form, self._partition_for(form, None))
        context.note_run(kkt, goal.name)
        goal.take_units(self.scaled)
        with context.runtime.phase("iterate"):
            watch = partial(context.watch, form, goal.name)
            return Run(form, parameters, kkt, goal, watch, context.runtime.team, start)

    def _partition_for(self, form: StandardForm, dense_columns: Indices | None) -> Partition:
        settings, runtime = self._context.settings, self._context.runtime
        # Pivoting cannot undo the elimination that forms a reduced system.
        ndense = settings.ndense or (1 if settings.factorization == "pivoted" else None)
        with runtime.phase("analyse"):
            return first_partition(form.A, ndense, runtime, dense_columns, form.coupling, form.tree)

    def _solver_for(self, form: StandardForm, partition: Partition) -> KktSolver:
        context, settings = self._context, self._context.settings
        # With a smaller γ, x would race along valleys that only the rounding of Q slopes.
        schedule = Schedule(is_gamma_firm=form.coupling is not None)
        if is_proximal := settings.regularization == "proximal":
            if settings.gamma is not None:
                gamma = max(settings.gamma, LEAST_PROXIMAL)
                schedule = schedule._replace(gamma=gamma, is_gamma_firm=True)
            if settings.delta is not None:
                delta = max(settings.delta, LEAST_PROXIMAL)
                schedule = schedule._replace(delta=delta, is_delta_firm=True)
        backend, runtime = settings.factorization, context.runtime
        is_automatic = backend == "auto" and is_proximal
        with runtime.phase("analyse"):
            systems = Escalation(form.A, partition, backend, runtime, context.set_up, is_automatic)
        return KktSolver(systems, schedule)
