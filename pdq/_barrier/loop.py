"""The infeasible primal-dual barrier method."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pdq._barrier._newton import Measures, Newton, Point
from pdq._barrier.form import StandardForm
from pdq._barrier.start import starting_point
from pdq._barrier.step import Stepper
from pdq._kkt.system import KktSystem
from pdq._runtime import Runtime

# As in an inexact Newton method, a KKT solve may leave this share of μ or of the primal residual.
FORCING_TERM = 1e-1


@dataclass(frozen=True, slots=True)
class Iterate:
    """A point, with the step that led to it. Its arrays are the caller's to keep."""

    number: int
    point: Point
    measures: Measures
    steps: tuple[float, float]
    gap: float


def iterates(
    form: StandardForm, kkt: KktSystem, runtime: Runtime, start: Point | None = None
) -> Iterator[Iterate]:
    """Yield the start and each iterate, until the caller stops or the arithmetic breaks down."""
    newton = Newton(form, runtime.team)
    stepper = Stepper(form, newton, kkt)
    point, steps = start or starting_point(form, kkt), (0.0, 0.0)
    number = 0
    while math.isfinite((measures := newton.measure(point)).infeasibility_gap + measures.mu):
        yield Iterate(number, point, measures, steps, relative_gap(form, measures))
        factor_for(form, newton, measures, kkt)
        direction = stepper.direction(measures)
        steps = stepper.lengths(point, measures, direction)
        point = Point(form)
        newton.move(direction, *steps, point)
        number += 1


def factor_for(form: StandardForm, newton: Newton, measures: Measures, kkt: KktSystem) -> None:
    """Factor the KKT matrix at the point that `newton` has just measured."""
    tolerance = FORCING_TERM * max(measures.primal_error, measures.mu)
    kkt.factor(newton.curvature, form.dual_regularization, tolerance, measures.mu)


def relative_gap(form: StandardForm, measures: Measures) -> float:
    """Beside the objective with its constant, and without."""
    linear = measures.primal_objective * form.objective_unit
    size = max(min(abs(linear + form.offset), abs(linear)), min(form.objective_unit, 1.0))
    return measures.gap_bound * form.objective_unit / size
