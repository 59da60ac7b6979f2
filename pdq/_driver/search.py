"""Finds an LP's optimum, or the proof that it has none."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from pdq._barrier._newton import Measures, Point
from pdq._barrier.auxiliary import RowProjection, feasibility_form, recession_form
from pdq._barrier.form import StandardForm
from pdq._barrier.rays import FarkasFinder, PrimalRayFinder
from pdq._barrier.scaling import Scaling
from pdq._barrier.stopping import is_diverging
from pdq._check.certificates import Proof
from pdq._check.checker import Checker
from pdq._check.optimality import Audit
from pdq._core.arrays import Floats
from pdq._core.problem import Problem
from pdq._driver.attempt import Attempt, checked_by
from pdq._driver.runner import Outcome, Runner
from pdq._result import Status

# A certificate with a smaller margin, on the scaled model or beside its own terms, may show only
# the rounding of the data. It is kept in case no point passes the check.
DECISIVE_MARGIN = 1e-8
# An auxiliary problem has nothing more to tell once its errors are this small.
FINAL_GAP = 1e-15
# A point that passes the check is accepted after a stall if it is this near on the scaled model.
NEARLY_OPTIMAL = 1e-6


class Search:
    def __init__(
        self,
        problem: Problem,
        checker: Checker,
        runner: Runner,
        scaling: Scaling,
        may_pivot: bool = False,
    ) -> None:
        self._attempt = attempt = Attempt(problem, checked_by(checker), runner, scaling)
        self._scaled, self._kkt, self._monitor = attempt.scaled, attempt.kkt, attempt.monitor
        self._form, self._may_pivot = attempt.scaled.form, may_pivot
        self._problem, self._checker, self._runner = problem, checker, runner
        self._tolerance = runner.settings.tolerance
        self._farkas: Floats | None = None
        self._ray: Floats | None = None
        self._is_decisive = {Status.INFEASIBLE: False, Status.UNBOUNDED: False}
        self._feasible: tuple[Floats, Audit] | None = None

    def solve(self) -> Outcome:
        status = self._attempt.iterate(self._search)
        if status == Status.UNBOUNDED and self._feasible is not None:
            return Outcome(status, self._feasible[1], self._ray)
        certificate = self._farkas if status == Status.INFEASIBLE else None
        return Outcome(status, self._attempt.best_audit(), certificate)

    def solve_as_dual(self) -> Outcome:
        """One run for an optimum. Anything else is for the primal problem to settle."""

        def seek() -> Status:
            self._seek_optimum(replace(self._form, is_dual=True))
            return Status.OPTIMAL if self._verdict() == Status.OPTIMAL else Status.INACCURATE

        return Outcome(self._attempt.iterate(seek), self._attempt.best_audit())

    def _search(self) -> Status:
        for _ in self._runs():
            if status := self._verdict():
                return status
        # A close call is for the model as the user gave it.
        return self._verdict(is_last=self._checker.problem is self._problem) or Status.INACCURATE

    def _runs(self) -> Iterator[None]:
        """Pause after each run, the likeliest to settle the matter first."""
        self._seek_optimum(self._form)
        yield
        self._project_best_point()
        yield
        self._seek_feasible_point()
        yield
        if self._ray is None:
            self._seek_ray()
            yield
        form = self._form
        if self._feasible is not None:
            # Rows that agree only to rounding have no solution, and send y off to infinity.
            form = replace(form, b=form.A.times(self._feasible[0]))
            self._kkt.restart("restarted on rows that are known to be consistent")
            self._seek_optimum(form)
            yield
        if self._may_pivot and self._kkt.start_pivoting():
            self._seek_optimum(form)
            yield

    def _verdict(self, is_last: bool = False) -> Status | None:
        if self._is_decisive[Status.INFEASIBLE]:
            return Status.INFEASIBLE
        is_unbounded = self._ray is not None and self._feasible is not None
        if is_unbounded and self._is_decisive[Status.UNBOUNDED]:
            return Status.UNBOUNDED
        best = self._monitor.best()
        is_near = self._monitor.best_merit <= max(NEARLY_OPTIMAL, self._tolerance)
        if best and best[1].error <= self._tolerance and (is_near or is_last):
            return Status.OPTIMAL
        if is_last and self._farkas is not None:
            return Status.INFEASIBLE
        return Status.UNBOUNDED if is_last and is_unbounded else None

    def _seek_optimum(self, form: StandardForm) -> None:
        previous = None
        for iterate in self._runner.run(form, self._kkt):
            point = iterate.point
            if self._monitor.is_optimal(iterate):
                return
            if previous is not None and is_diverging(iterate.measures):
                self._try_farkas(self._farkas_finder, point.y, point.y - previous.y)
                if not self._is_decisive[Status.INFEASIBLE]:
                    self._try_ray(point.x, point.x - previous.x)
                if any(self._is_decisive.values()):
                    return
            previous = point

    def _project_best_point(self) -> None:
        """Errors that are rounding beside the largest values can be too much for small rows."""
        best = self._monitor.best()
        if best is None or self._monitor.best_merit > NEARLY_OPTIMAL:
            return
        if best[1].is_feasible(self._tolerance):
            return
        projection = RowProjection(self._form, best[0])
        self._kkt.restart("moved the best point onto the rows")
        for iterate in self._runner.run(projection.form, self._kkt, "feasibility"):
            audit = self._monitor.audit(projection.moved(iterate.point))
            if audit.is_feasible(self._tolerance):
                return

    def _seek_feasible_point(self) -> None:
        form, columns = feasibility_form(self._form), len(self._form.c)
        self._farkas_finder.reset()
        with_every_bound = FarkasFinder(self._form, self._kkt, largest_bound=np.inf)
        kkt = self._runner.kkt_system(form, self._scaled.dense_columns())
        for iterate in self._runner.run(form, kkt, "feasibility"):
            measures, point = iterate.measures, iterate.point
            if measures.dual_objective > measures.complementarity:
                for finder in (self._farkas_finder, with_every_bound):
                    self._try_farkas(finder, point.y)
                    if self._is_decisive[Status.INFEASIBLE]:
                        return
            if self._is_feasible(point.x[:columns]) or _has_converged(measures):
                return

    def _seek_ray(self) -> None:
        form, columns = recession_form(self._form)
        self._ray_finder.reset()
        for iterate in self._runner.run(form, self._runner.kkt_system(form), "ray"):
            measures = iterate.measures
            if -measures.primal_objective > measures.complementarity:
                direction = np.zeros(len(self._form.c))
                direction[columns] = iterate.point.x
                self._try_ray(direction)
            if self._ray is not None or _has_converged(measures):
                return

    def _try_farkas(self, finder: FarkasFinder, *directions: Floats) -> None:
        y = finder.find_near(*directions)
        if y is not None:
            proof = self._checker.infeasibility(self._scaled.row_duals(y))
            if proof.holds():
                self._farkas = proof.vector
                self._is_decisive[Status.INFEASIBLE] = _is_decisive(finder.margin(y), proof)

    def _try_ray(self, *directions: Floats) -> None:
        ray = self._ray_finder.find_near(*directions)
        if ray is not None:
            proof = self._checker.improvement(self._scaled.ray(ray))
            if proof.holds():
                self._ray = proof.vector
                margin = self._ray_finder.margin(ray)
                self._is_decisive[Status.UNBOUNDED] = _is_decisive(margin, proof)

    def _is_feasible(self, x: Floats) -> bool:
        form, point = self._form, Point(self._form)
        point.x[:] = np.minimum(np.maximum(x, form.lower), form.upper)
        if not np.abs(form.A.times(point.x) - form.b).max(initial=0) <= DECISIVE_MARGIN:
            return False
        audit = self._attempt.audit(point)
        if audit.is_feasible(self._tolerance):
            self._feasible = (point.x, audit)
        return audit.primal_residual <= self._tolerance

    @cached_property
    def _farkas_finder(self) -> FarkasFinder:
        return FarkasFinder(self._form, self._kkt)

    @cached_property
    def _ray_finder(self) -> PrimalRayFinder:
        return PrimalRayFinder(self._form, self._kkt)


def _is_decisive(scaled_margin: float, proof: Proof) -> bool:
    return scaled_margin > DECISIVE_MARGIN and proof.margin > DECISIVE_MARGIN * proof.magnitude


def _has_converged(measures: Measures) -> bool:
    return measures.gap_bound <= FINAL_GAP * max(1, abs(measures.primal_objective))
