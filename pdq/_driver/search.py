"""Follows one barrier run, and reports its points and certificates to the findings."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.loop import Iterate
from pdq._barrier.overstep import could_overstep
from pdq._barrier.rays import FarkasFinder, PrimalRayFinder
from pdq._barrier.scaling import Scaling
from pdq._barrier.stopping import NEARLY_OPTIMAL, is_diverging
from pdq._check.certificates import Proof
from pdq._check.checker import Checker
from pdq._core.problem import Problem
from pdq._driver.attempt import Attempt, Reusable, checked_by
from pdq._driver.findings import Findings
from pdq._driver.runner import Runner

# A run ends after this many certificates that hold on the scaled model and do not decide.
MOST_WEAK_PROOFS = 2


class Search:
    """`checker` takes vectors of `problem` to the user's problem, whose dual it may be.

    `has_met_ray` is about `problem`, which may lack bounds that stop the ray in the user's.
    """

    def __init__(
        self,
        problem: Problem,
        checker: Checker,
        runner: Runner,
        scaling: Scaling,
        findings: Findings,
        is_dual: bool = False,
        earlier: Reusable | None = None,
    ) -> None:
        self._attempt = Attempt(problem, checked_by(checker), runner, scaling, earlier)
        self._checker, self._runner, self._findings = checker, runner, findings
        if is_dual:
            self._attempt.scaled.form = replace(self._attempt.scaled.form, is_dual=True)
        self._form, self._kkt = self._attempt.scaled.form, self._attempt.kkt
        self._finders: tuple[list[FarkasFinder], PrimalRayFinder] | None = None
        self.has_met_ray = False

    @property
    def could_overstep(self) -> bool:
        return could_overstep(self._form)

    def reusable(self) -> Reusable:
        return self._attempt.reusable()

    def seek_optimum(self, is_homogeneous: bool = False, may_overstep: bool = False) -> None:
        form, monitor = self._form, self._attempt.monitor
        if is_homogeneous:
            run = self._runner.run_homogeneous(form, self._kkt)
        else:
            run = self._runner.run(form, self._kkt, may_overstep=may_overstep)
        try:
            with self._runner.runtime.phase("iterate"):
                for iterate in self._until_certified(run):
                    if monitor.is_optimal(iterate):
                        break
                    if monitor.has_converged:
                        if not (monitor.is_short_of_feasible and self._solves_better(iterate)):
                            break
                        monitor.wait_longer()
        finally:
            if (best := monitor.best()) is not None:
                self._findings.add_point(best[1])
            self._findings.is_close_call |= monitor.has_come_near

    def seek_feasible_point(self) -> None:
        """Without costs there is no ray, so the run ends at such a point or in a certificate."""
        zeros = np.zeros(len(self._form.c))
        costless = replace(self._form, c=zeros, quadratic=zeros, coupling=None, offset=0.0)
        form = replace(costless, weights=None)
        kkt = self._kkt if self._form.coupling is None else self._runner.kkt_system(form)
        iterates = self._runner.run_homogeneous(form, kkt, "feasibility")
        with self._runner.runtime.phase("iterate"):
            for iterate in self._until_certified(iterates, seeks_ray=False):
                if iterate.measures.primal_error <= NEARLY_OPTIMAL:
                    self._findings.add_point(self._attempt.audit(iterate.point))
                    if self._findings.feasible is not None:
                        break

    def _solves_better(self, iterate: Iterate) -> bool:
        """Change to the pivoted factorization, if the solves are what keeps the residual up."""
        kkt = self._kkt
        return kkt.is_inexact_beside(iterate.measures.primal_error) and kkt.start_pivoting()

    def _until_certified(
        self, iterates: Iterable[Iterate], seeks_ray: bool = True
    ) -> Iterable[Iterate]:
        previous, weak_proofs = None, 0
        for iterate in iterates:
            yield iterate
            if previous is not None and (iterate.is_lagging or is_diverging(iterate.measures)):
                for proof in self._proofs(iterate.point, previous, seeks_ray):
                    if self._findings.add_proof(proof):
                        return
                    weak_proofs += 1
                    self._findings.is_close_call |= proof.holds()
                if weak_proofs >= MOST_WEAK_PROOFS:
                    return
            previous = iterate.point

    def _proofs(self, point: Point, previous: Point, seeks_ray: bool) -> Iterable[Proof]:
        """From the point itself, or from the last step."""
        form, kkt, scaled = self._form, self._kkt, self._attempt.scaled
        if self._finders is None:
            self._finders = FarkasFinder.all_for(form, kkt), PrimalRayFinder(form, kkt)
        farkas_finders, ray_finder = self._finders
        for finder in farkas_finders:
            if (y := finder.find_near(point.y, point.y - previous.y)) is not None:
                yield self._checker.infeasibility(scaled.row_duals(y))
        if seeks_ray and (ray := ray_finder.find_near(point.x, point.x - previous.x)) is not None:
            self.has_met_ray = True
            yield self._checker.improvement(scaled.ray(ray))
