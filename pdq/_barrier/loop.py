"""The infeasible primal-dual barrier method: one loop, which says why it stopped."""

import math
from collections.abc import Callable
from typing import Generic, TypeVar

from pdq._barrier._newton import Newton, Point
from pdq._barrier.form import StandardForm
from pdq._barrier.overstep import Step
from pdq._barrier.parameters import Parameters
from pdq._barrier.reshift import Reshifter
from pdq._barrier.start import starting_point
from pdq._barrier.step import Stepper
from pdq._barrier.stopping import Iterate, Stop, StoppingTest, following, is_diverging, replaced
from pdq._kkt.seam import FactorSpent, SolveFailed
from pdq._kkt.solver import KktSolver
from pdq._runtime import Team

# A run that goes on from this gap has failed the check, perhaps by the rounding of a long row.
EXACT_GAP = 1e-8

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

    def resume(self) -> Stop:
        """Iterate until the next reason to stop. A step that failed is begun again."""
        while not self._stops:
            last, self._last = self._last, None
            try:
                if self._stepper is None:
                    self._begin()
                else:
                    self._step(self._stepper, last)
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
            measures = self._newton.measure(point)
            self.iterate = replaced(self.iterate, self._form, point, measures)
            self.test.forget_progress()
            stepper.stop_overstepping()
        self._arrive(*stepper.step_from(self.iterate, self.test.needs), self.iterate)

    def _arrive(self, point: Point, step: Step, last: Iterate | None) -> None:
        measures = self._newton.measure(point, last is not None and last.gap < EXACT_GAP)
        if math.isfinite(measures.gap_bound):
            self.iterate = following(last, self._form, point, measures, step)
            self._last = last
            self._note_stops(self.iterate)
        else:
            self._stops.append(Stop.BROKE_DOWN)

    def _note_stops(self, iterate: Iterate) -> None:
        """An answer comes before a limit, and a limit before any trouble."""
        limit, test, stops = self._watch(iterate), self.test, self._stops
        if test.is_candidate(iterate):
            stops.append(Stop.CANDIDATE)
        if iterate.is_lagging or (iterate.number > 0 and is_diverging(iterate.measures)):
            stops.append(Stop.DIVERGED)
        if limit is not None:
            stops.append(limit)
        if test.has_stalled(iterate):
            stops.append(Stop.STALLED)
        if test.keeps_lagging(iterate):
            stops.append(Stop.KEEPS_LAGGING)
