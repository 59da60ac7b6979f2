"""The infeasible primal-dual barrier method: one loop, which says why it stopped."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np

from pdq._barrier._newton import Newton, Point
from pdq._barrier.form import StandardForm
from pdq._barrier.overstep import Step
from pdq._barrier.parameters import Parameters
from pdq._barrier.reshift import Reshifter
from pdq._barrier.start import starting_point
from pdq._barrier.step import Stepper
from pdq._barrier.stopping import Iterate, Stop, StoppingTest, following, hints_at_conflict
from pdq._kkt.seam import FactorSpent, ShortOfDigits, SolveFailed
from pdq._kkt.solver import KktSolver
from pdq._runtime import Team

# A run that goes on from this gap has failed the check, perhaps by the rounding of a long row.
EXACT_GAP = 1e-8
# Of the gap that an answer may have, elastic rows take this share. A smaller conflict may not show
# yet, so each row gives by at least the second share of the most.
ELASTIC_GAP_SHARE = 0.3
LEAST_GIVE = 1e-2

Test = TypeVar("Test", bound=StoppingTest, covariant=True)


class Run(Generic[Test]):
    """`watch` sees the start and each iterate, and returns any limit that has been met."""

    iterate: Iterate

    def __init__(
        self,
        form: StandardForm,
        parameters: Parameters,
        kkt: KktSolver,
        test: Test,
        watch: Callable[[Iterate], Stop | None],
        team: Team,
        start: Point | None = None,
    ) -> None:
        self.kkt, self.test, self._watch, self._start = kkt, test, watch, start
        self._form, self._parameters, self._newton = form, parameters, Newton(form, team)
        self._stepper: Stepper | None = None
        self._reshifter = Reshifter(form) if parameters.reshifts else None
        self._stops: list[Stop] = []
        self._last: Iterate | None = None

    @property
    def previous(self) -> Point | None:
        """The point before the `iterate`, if a step has just led from there."""
        return self._last and self._last.point

    def elastic_form(self) -> StandardForm:
        """The user's rows give way in proportion to their multipliers, and their present residuals.

        Where those cannot go, the multipliers then fall until they add little to the gap.
        """
        form, (costs, rows, _) = self._form, self._newton.residuals()
        allowed = ELASTIC_GAP_SHARE * self.test.tolerance * self.iterate.measures.objective_size
        sizes = np.abs(costs if form.is_dual else rows)
        give = (sizes + LEAST_GIVE * sizes.max()) * (sizes.sum() / allowed)
        if form.is_dual:
            return replace(form, quadratic=form.quadratic + give)
        return replace(form, dual_regularization=form.dual_regularization + give)

    def resume(self) -> Stop:
        """Iterate until the next reason to stop. A step that failed is begun again."""
        while not self._stops:
            last, self._last = self._last, None
            try:
                if self._stepper is None:
                    self._begin()
                else:
                    self._step(self._stepper, last)
            except ShortOfDigits:
                return Stop.SHORT_OF_DIGITS
            except SolveFailed:
                return Stop.FAILED_SOLVE
            except FactorSpent:
                return Stop.SPENT_FACTOR
        return self._stops.pop(0)

    def _begin(self) -> None:
        form, parameters = self._form, self._parameters
        point, self._start = self._start or starting_point(form, parameters, self.kkt), None
        self._stepper = Stepper(form, parameters, self._newton, self.kkt, point)
        self._arrive(point, Step(0.0, 0.0), None)

    def _step(self, stepper: Stepper, last: Iterate | None) -> None:
        if last and self._reshifter and (point := self._reshifter.shifted(last, self.iterate)):
            self.iterate = self.iterate._replace(point=point, measures=self._newton.measure(point))
            self.test.forget_progress()
            stepper.stop_overstepping()
        self._arrive(*stepper.step_from(self.iterate, self.test.needs), self.iterate)

    def _arrive(self, point: Point, step: Step, last: Iterate | None) -> None:
        measures = self._newton.measure(point, last is not None and last.gap < EXACT_GAP)
        if math.isfinite(measures.gap_bound):
            self.iterate = following(last, point, measures, step)
            self._last = last
            self._note_stops(self.iterate)
        else:
            self._stops.append(Stop.BROKE_DOWN)

    def _note_stops(self, iterate: Iterate) -> None:
        """An answer comes before a limit, and a limit before any trouble."""
        limit, test, stops = self._watch(iterate), self.test, self._stops
        if test.is_candidate(iterate):
            stops.append(Stop.CANDIDATE)
        measures, last = iterate.measures, self._last
        if last and hints_at_conflict(self._form, last.measures, measures):
            stops.append(Stop.CONFLICT)
        if iterate.is_lagging or (last and measures.is_diverging):
            stops.append(Stop.DIVERGED)
        if limit is not None:
            stops.append(limit)
        if test.has_stalled(iterate):
            stops.append(Stop.STALLED)
        if test.keeps_lagging(iterate):
            stops.append(Stop.KEEPS_LAGGING)
