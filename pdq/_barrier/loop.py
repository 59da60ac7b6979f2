"""The infeasible primal-dual barrier method."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pdq._barrier._newton import Measures, Newton, Point
from pdq._barrier.form import StandardForm
from pdq._barrier.overstep import Overstepper, Step
from pdq._barrier.start import starting_point
from pdq._barrier.step import BOLD, CAREFUL, Stepper
from pdq._kkt.reduced import Request
from pdq._kkt.system import KktSystem
from pdq._runtime import Runtime

# As in an inexact Newton method, a KKT solve may leave this share of μ or of the primal residual.
FORCING_TERM = 1e-1
# A step of this length or more lags if it removes less than this share of what it should.
LAGGING_SHARE = 0.5
# A run that goes on from this gap has failed the check, perhaps by the rounding of a long row.
EXACT_GAP = 1e-8


class Iterate(NamedTuple):
    """A point, with the step that led to it. Its arrays are the caller's to keep.

    It `is_lagging` if the gap is mostly due to the residuals, and a long step has failed to cut
    them. Then either the KKT solves are too inexact, or the problem has no solution.
    """

    number: int
    point: Point
    measures: Measures
    steps: tuple[float, float]
    gap: float
    is_lagging: bool


def iterates(
    form: StandardForm,
    kkt: KktSystem,
    runtime: Runtime,
    start: Point | None = None,
    may_overstep: bool = False,
) -> Iterator[Iterate]:
    """Yield the start and each iterate, until the caller stops or the arithmetic breaks down."""
    newton = Newton(form, runtime.team)
    stepper = Stepper(form, newton, kkt, BOLD if may_overstep else CAREFUL)
    overstepper = Overstepper(newton, may_overstep)
    point, step = start or starting_point(form, kkt), Step(0.0, 0.0)
    iterate, is_exact = None, False
    while math.isfinite((measures := newton.measure(point, is_exact)).gap_bound):
        yield (iterate := following(iterate, form, point, measures, step))
        factor_for(form, newton, iterate, kkt, [stepper.begin()])
        direction = stepper.direction(measures)
        step = overstepper.extended(
            measures, iterate.gap, direction, stepper.lengths(measures, direction)
        )
        point, is_exact = newton.moved_by(direction, step), iterate.gap < EXACT_GAP


def following(
    last: Iterate | None,
    form: StandardForm,
    point: Point,
    measures: Measures,
    step: Step,
) -> Iterate:
    number, steps = 0 if last is None else last.number + 1, step[:2]
    is_lagging = last is not None and not step.oversteps and _lags(last.measures, measures, steps)
    return Iterate(number, point, measures, steps, _relative_gap(form, measures), is_lagging)


def _lags(before: Measures, after: Measures, steps: tuple[float, float]) -> bool:
    if not after.infeasibility_gap > after.complementarity or min(steps) < LAGGING_SHARE:
        return False
    left = 1 - LAGGING_SHARE * min(steps)
    errors = [max(each.primal_error, each.dual_error) for each in (before, after)]
    return (
        after.infeasibility_gap > left * before.infeasibility_gap and errors[1] > left * errors[0]
    )


def factor_for(
    form: StandardForm,
    newton: Newton,
    iterate: Iterate,
    kkt: KktSystem,
    upcoming: Sequence[Request],
) -> None:
    """Factor the KKT matrix at the point that `newton` has just measured."""
    measures = iterate.measures
    # Near the end, what an overstep left at the bounds is far easier to remove than a row's error.
    primal_error = max(measures.row_error, min(measures.primal_error, iterate.gap))
    tolerance = FORCING_TERM * max(primal_error, measures.mu) * form.row_size
    kkt.factor(newton.curvature, form.dual_regularization, tolerance, measures.mu, upcoming)


def _relative_gap(form: StandardForm, measures: Measures) -> float:
    """Beside the objective with its constant, and without."""
    linear = measures.primal_objective * form.objective_unit
    size = max(min(abs(linear + form.offset), abs(linear)), min(form.objective_unit, 1.0))
    return measures.gap_bound * form.objective_unit / size
