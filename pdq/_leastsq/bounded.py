"""Least squares with bounds (§8). The barrier method finds which bounds hold x; then the other
unknowns are solved for as without bounds, and the signs of the multipliers are checked.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import norm

from pdq._barrier import Iterate, Point, Run, StandardForm
from pdq._barrier.parameters import parameters_for
from pdq._core import EPSILON, SOLVE_ROUNDING, Csc, Floats, Mask, Matrix, largest
from pdq._core._residuals import negative_gradient, residual
from pdq._driver.context import Context
from pdq._driver.goals import Goal
from pdq._driver.recovery import follow
from pdq._kkt.escalation import Escalation
from pdq._kkt.local import set_up_here
from pdq._kkt.regularization import Schedule
from pdq._kkt.solver import KktSolver
from pdq._kkt.transposed import Transposed
from pdq._leastsq.compression import compressed
from pdq._leastsq.factors import Method
from pdq._leastsq.matrices import column_sizes, scaled, unit_scale
from pdq._leastsq.unbounded import Fit, fit
from pdq._settings import Settings

LIMITS = Settings(max_iterations=99)
# The columns are scaled, so AᵀA + γ²I can still be factored. The rows need no δ beside their 1.
PROXIMAL = Schedule(delta=0.0, is_gamma_firm=True)
# The barrier method stops at this relative gap, or at the second gap if the objective is zero.
GAP = 1e-14
LEAST_GAP = 1e-26
# Each correction of the set of active bounds costs a factorization.
MAX_ROUNDS = 100


class _ActiveBounds(Goal):
    """Any iterate makes a better guess than the last, so the run never stalls."""

    def __init__(self, form: StandardForm) -> None:
        super().__init__(GAP)
        self.x, self.is_active = np.zeros(len(form.c)), np.zeros(len(form.bounds.sign), bool)
        self._previous: Point | None = None

    def is_candidate(self, iterate: Iterate) -> bool:
        point, previous, measures = iterate.point, self._previous, iterate.measures
        if previous is not None:
            # Tapia's indicator, which no scale affects: an active slack falls faster than its z.
            self.is_active = point.t * previous.z < point.z * previous.t
        self.x, self._previous = point.x, point
        return measures.complementarity <= max(GAP * measures.primal_objective, LEAST_GAP)

    def has_stalled(self, iterate: Iterate) -> bool:
        return False


def fit_within(A: Matrix, b: Floats, lower: Floats, upper: Floats, method: Method) -> Fit:
    """A minimizer of ‖Ax − b‖ within the bounds."""
    x, sizes = np.clip(0.0, lower, upper), column_sizes(A)
    movable = np.flatnonzero((lower < upper) & (sizes > 0))
    if len(movable) == 0:
        return Fit(x, 0.0)
    size = largest(residual(Csc.from_scipy(A), x, b))
    if size == 0:
        return Fit(x, 0.0)
    x[movable] = 0.0
    unit, columns = unit_scale(size), unit_scale(sizes[movable])
    b = unit * residual(Csc.from_scipy(A), x, b)
    A = scaled(A if len(movable) == len(x) else A[:, movable], np.ones(len(b)), columns)
    zeros = np.zeros(len(movable))
    low, high = (bound[movable] / columns * unit for bound in (lower, upper))
    form = StandardForm(Csc.from_scipy(A), b, zeros, low, high, zeros, np.ones(len(b)))
    found = _active_set_fit(A, form, *_barrier_guess(_smallest(form, method), method), method)
    x[movable] = found.x * columns / unit
    return Fit(np.clip(x, lower, upper), found.error if np.isfinite(x).all() else math.inf)


def _smallest(form: StandardForm, method: Method) -> StandardForm:
    """The barrier only guesses, so it may work on a problem that has lost some digits."""
    is_free_to_choose = method.settings.ndense is None and method.dense_rows is None
    if is_free_to_choose and (square := compressed(form.A, form.b, method.runtime)):
        return replace(form, A=square[0], b=square[1], dual_regularization=np.ones(len(square[1])))
    return form


def _barrier_guess(form: StandardForm, method: Method) -> tuple[Floats, Mask]:
    """A point within the bounds, and which of its entries are held at one."""
    transposed, runtime, goal = form.A.transposed_pair(), method.runtime, _ActiveBounds(form)
    partition, context = method.partition(transposed), Context(LIMITS, runtime)
    systems = Escalation(
        transposed,
        partition,
        method.settings.factorization,
        runtime,
        lambda *arguments: Transposed(set_up_here(*arguments)),
    )
    kkt, watch = KktSolver(systems, PROXIMAL), partial(context.watch, form, goal.name)
    follow(Run(form, parameters_for(form), kkt, goal, watch, runtime.team), context)
    x, bounds, active = np.clip(goal.x, form.lower, form.upper), form.bounds, goal.is_active
    held = np.zeros(len(x), bool)
    x[bounds.column[active]], held[bounds.column[active]] = bounds.value[active], True
    return x, held


def _active_set_fit(A: Matrix, form: StandardForm, x: Floats, held: Mask, method: Method) -> Fit:
    """Hold what leaves its bounds and release what does not press on them, until neither occurs."""
    magnitudes: Any = abs(A)
    for _ in range(MAX_ROUNDS):
        free, target = np.flatnonzero(~held), np.where(held, x, 0.0)
        rest = residual(form.A, target, form.b)
        [part] = fit(A[:, free], [rest], method, start=x[free])
        if not np.isfinite(part.x).all():
            break
        target[free] = part.x
        clipped = np.clip(target, form.lower, form.upper)
        if largest(clipped - target) > SOLVE_ROUNDING * largest(clipped):
            x, blocked = _step_toward(form, x, target, clipped)
            held = held | blocked
            continue
        x = clipped
        descent = negative_gradient(form.A, target, form.b)
        multipliers = np.where(x == form.lower, -descent, descent)
        # On an ill-conditioned A a tiny multiplier can hide a long move, so doubt releases too.
        doubtful = held & (multipliers <= EPSILON * (magnitudes.T @ (magnitudes @ np.abs(x))))
        if not doubtful.any():
            return Fit(x, part.error)
        held = held & ~doubtful
    return Fit(x, math.inf)


def _step_toward(
    form: StandardForm, x: Floats, target: Floats, clipped: Floats
) -> tuple[Floats, Mask]:
    """A point no worse than x on the way to an infeasible `target`, and the bounds that it met."""
    outside = clipped != target
    if norm(residual(form.A, clipped, form.b)) <= norm(residual(form.A, x, form.b)):
        return clipped, outside
    room = np.where(outside, (clipped - x) / (target - x), np.inf)
    blocked = room == room.min()
    moved = np.clip(x + room.min() * (target - x), form.lower, form.upper)
    return np.where(blocked, clipped, moved), blocked
