"""An LP or a QP, and how each of its runs is set up."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pdq._barrier import Run, Scaling
from pdq._barrier.parameters import REGULARIZED, for_first_run, homogeneous, parameters_for
from pdq._barrier.scaling import FIRST_RUN
from pdq._check import Audit, Checker, DirectChecker, Rule, verdict
from pdq._check.conflicts import ForgivingChecker, widened_for, with_matching_objectives
from pdq._core import Problem, nearest_zero
from pdq._driver.context import Context
from pdq._driver.goals import (
    Certificates,
    CheckedGoal,
    ElasticOptimum,
    FeasiblePoint,
    FirstOptimum,
    Goal,
    Optimum,
    checked_by,
)
from pdq._driver.jobs.job import Job
from pdq._driver.outcome import Outcome
from pdq._driver.pivots import finished, outcome_at
from pdq._driver.projection import projected
from pdq._driver.warm.basis import KeptBasis
from pdq._driver.warm.path import ColdGoal, KeptPath, PathGoal, WarmGoal
from pdq._driver.workspace import Workspace
from pdq._presolve import (
    Dualized,
    Presolved,
    is_tall,
    presolve,
    with_linking_sums,
    without_huge_bounds,
)
from pdq._result import Status
from pdq._simplex import exact_vertex

# Rows and columns together.
TINY = 200
UNSETTLED = "the pivots did not settle it"


class Start(NamedTuple):
    """What a caller has from earlier solves, and whether it would take pivots for iterations."""

    basis: KeptBasis | None = None
    path: KeptPath | None = None
    may_pivot: bool = False


class Derived(NamedTuple):
    """A problem whose vectors `checker` takes to the user's."""

    problem: Problem
    checker: Checker
    is_dual: bool = False


class Program(Job):
    """By itself it gets only the runs on the presolved problem."""

    # Each belongs to the latest run that has one.
    reduced: Derived | None = None
    _workspace: Workspace
    _proofs: Certificates | None = None
    _path_goal: PathGoal | None = None
    _presolved: Presolved | None = None
    _outcome: Outcome | None = None
    _first_run: Run[Goal] | None = None
    _widened: Problem | None = None
    _settles_for_passing = False

    def __init__(self, rule: Rule, context: Context, start: Start | None = None) -> None:
        super().__init__(rule, context)
        self._basis, self.path, self._may_pivot = start or Start()

    @cached_property
    def _given(self) -> Derived:
        return Derived(self.rule.problem, DirectChecker(self.rule))

    def answer(self) -> Outcome | None:
        if outcome := self._outcome or self.incumbent.proved():
            return outcome
        return None if self.incumbent.has_ray else self._optimum()

    def _optimum(self) -> Outcome | None:
        """Where the rows seem to conflict slightly, passing is all that a point may manage."""
        best = self.incumbent.best
        if best is None or not (best.passes if self._settles_for_passing else best.is_conclusive):
            return None
        return Outcome(verdict(best), best, presolved=self._presolved)

    @property
    def is_lp(self) -> bool:
        return self.rule.problem.Q is None

    @property
    def has_basis(self) -> bool:
        return self._basis is not None and self._basis.has_basis

    @property
    def wants_tiny_vertex(self) -> bool:
        return self._may_pivot and self.rule.problem.A.rows + self.rule.problem.A.columns <= TINY

    @property
    def wants_new_path(self) -> bool:
        """After a warm run, that is if it has not converged, and Q is convex."""
        last = self._path_goal
        return self.path is not None and (not last or (self.is_convex and not last.has_converged))

    @property
    def is_quick_to_finish(self) -> bool:
        return self._path_goal is not None and self._path_goal.is_quick_to_finish

    @property
    def has_met_conflict(self) -> bool:
        return self._first_run is not None and self._first_run.test.has_met_conflict

    @property
    def is_elastic_point_near(self) -> bool:
        return self.has_met_conflict and self.can_project

    @property
    def can_project(self) -> bool:
        point = self._to_project()
        return point is not None and point.gap <= self.rule.tolerance and not self.incumbent.has_ray

    def _to_project(self) -> Audit | None:
        """In a QP, y alone cannot mend the dual residual. So only x is moved."""
        best = self.incumbent.best
        is_movable = best is None or self.is_lp or not best.is_surely_feasible
        return best if is_movable else self.incumbent.off_rows

    @property
    def can_widen(self) -> bool:
        incumbent = self.incumbent
        return self.is_lp and incumbent.slight_conflict is not None and not incumbent.has_ray

    @property
    def has_stopped_ray(self) -> bool:
        """Whether the presolved problem has a ray that is none of the user's."""
        has_met_ray = self._proofs is not None and self._proofs.has_met_ray
        return has_met_ray and not (self.incumbent.has_ray or self._workspace.scaled.form.is_dual)

    def pivot_from_basis(self) -> str | None:
        assert self._basis is not None
        return self._settle(self._basis.pivoted_outcome(self.rule, self.context.runtime))

    def pivot_from_rows(self) -> str | None:
        with self.context.runtime.phase("simplex"):
            (stopper := self.context.runtime.stopper).check()
            return self._settle((found := exact_vertex(self.rule, stopper)) and outcome_at(found))

    def finish(self) -> str | None:
        return self._settle(finished(self.rule, self.incumbent.best, self.context.runtime))

    def project(self) -> str:
        point = self._to_project()
        assert point is not None
        with self.context.runtime.phase("iterate"):
            self.incumbent.add_point(projected(self.rule, point, self.context))
        return "that point did not pass the check"

    def carry_path(self) -> None:
        assert self.path is not None
        self._workspace = self.path.workspace_for(
            without_huge_bounds(self.rule.problem), self.context
        )

    def start_warm(self) -> Run[Goal]:
        return self._along_path(WarmGoal)

    def start_cold(self) -> Run[Goal]:
        if self._path_goal:
            self._workspace.set_up_kkt().regularization.reset()
        return self._along_path(ColdGoal)

    def presolve(self) -> None:
        """It leaves out huge bounds too, whatever the setting."""
        self._presolve(self._given)

    def _presolve(self, given: Derived) -> None:
        context, incumbent = self.context, self.incumbent
        context.start_workers()
        self.reduced = Derived(without_huge_bounds(given.problem), given.checker)
        if context.settings.presolve:
            with context.runtime.phase("presolve"):
                presolved = presolve(*self.reduced[:2], context.runtime.stopper)
            self.reduced = Derived(presolved.reduced, presolved)
            is_start_for_crossover = context.settings.crossover and not self._widened
            self._presolved = presolved if is_start_for_crossover else None
            for proof in presolved.evident_proofs():
                incumbent.add_proof(proof)
            if incumbent.has_ray:
                incumbent.add_point(presolved.audit(nearest_zero(presolved.reduced)))

    def presolved_workspace(self) -> Workspace:
        """Of an equivalent with a smaller factor, unless the user has chosen the partition."""
        assert self.reduced is not None
        settings = self.context.settings
        if settings.presolve and settings.ndense is None and settings.dense_columns is None:
            with self.context.runtime.phase("presolve"):
                self.reduced = _reshaped(self.reduced)
        return self._set_up(self.reduced, FIRST_RUN)

    def start_presolved(self) -> Run[Goal]:
        self._first_run = self._presolved_run(FirstOptimum)
        return self._first_run

    def _presolved_run(self, kind: type[Optimum]) -> Run[Goal]:
        chosen = for_first_run(self.presolved_workspace().scaled.form)
        return self._workspace.run(self._goal(kind), chosen)

    def start_elastic(self) -> Run[Goal]:
        first, check = self._first_run, checked_by(self._derived.checker, self._workspace.scaled)
        assert first is not None
        form = first.elastic_form()
        goal = ElasticOptimum(
            lambda point: with_matching_objectives(self.rule, check(point)),
            self.incumbent,
            first,
            form.is_dual,
        )
        return self._workspace.run(goal, REGULARIZED, form, first.iterate.point)

    def resume(self) -> Run[Goal]:
        assert self._first_run is not None
        self.incumbent.is_close_call, self._settles_for_passing = False, True
        return self._first_run

    def start_widened(self) -> Run[Goal]:
        rule, conflict = self.rule, self.incumbent.slight_conflict
        assert conflict is not None
        self._widened = widened_for(rule, self._widened or rule.problem, conflict)
        self.incumbent.slight_conflict, self._settles_for_passing = None, True
        self._presolve(Derived(self._widened, ForgivingChecker(rule)))
        return self._presolved_run(Optimum)

    def start_homogeneous(self) -> Run[Goal]:
        workspace = self._set_up(self._given, Scaling(counts_outliers=True))
        return workspace.run(self._goal(Optimum), homogeneous(workspace.parameters))

    def start_costless(self) -> Run[Goal]:
        self._set_up(self._given, Scaling())
        return self.start_costless_again()

    def start_costless_again(self) -> Run[Goal]:
        """In the workspace of the last run."""
        form, zeros = self._workspace.scaled.form, np.zeros(len(self._workspace.scaled.form.c))
        form = replace(form, c=zeros, quadratic=zeros, coupling=None, offset=0.0)
        form = replace(form, weights=None, is_penalized=None)
        chosen = homogeneous(parameters_for(form))
        return self._workspace.run(self._goal(FeasiblePoint), chosen, form)

    def _set_up(self, on: Derived, scaling: Scaling) -> Workspace:
        self._derived, self._proofs, self._first_run = on, None, None
        self._workspace = workspace = Workspace(on.problem, scaling, self.context)
        if on.is_dual:
            workspace.scaled.form = replace(workspace.scaled.form, is_dual=True)
        return workspace

    def _goal(self, kind: type[CheckedGoal]) -> Goal:
        scaled, checker = self._workspace.scaled, self._derived.checker
        systems = self._workspace.set_up_kkt().systems
        self._proofs = self._proofs or Certificates(scaled, systems, checker)
        check, tolerance = checked_by(checker, scaled), self.context.settings.tolerance
        return kind(check, self.incumbent, tolerance, self._proofs, scaled.form.is_dual)

    def _along_path(self, kind: type[WarmGoal | ColdGoal]) -> Run[Goal]:
        assert self.path is not None
        path, workspace, tolerance = self.path, self._workspace, self.context.settings.tolerance
        check = checked_by(self._given.checker, workspace.scaled)
        self._path_goal = kind(path, workspace, check, self.incumbent, tolerance)
        if kind is ColdGoal:
            path.points, path.start = [], None
        return workspace.run(self._path_goal, start=path.start)

    def _settle(self, outcome: Outcome | None) -> str | None:
        if outcome is None or outcome.status == Status.INACCURATE:
            return UNSETTLED
        self._outcome = outcome
        return None


class ConvexProgram(Program):
    """It gets every run that could settle it."""


def _reshaped(given: Derived) -> Derived:
    problem, checker, _ = given
    if is_tall(problem):
        dualized = Dualized(problem, checker)
        return Derived(dualized.dual, dualized, is_dual=True)
    summed = with_linking_sums(problem, checker)
    return given if summed is None else Derived(summed.problem, summed)
