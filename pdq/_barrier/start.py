"""Mehrotra's starting point, for general bounds."""

from dataclasses import replace

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier._start import shift_inside
from pdq._barrier.form import StandardForm
from pdq._barrier.parameters import Parameters
from pdq._core import Floats
from pdq._kkt.seam import Request
from pdq._kkt.solver import KktSolver

# A bound this many times farther off than x is large says nothing of the solution's size.
FAR_BOUND_FACTOR = 1e2
# No slack or multiplier starts nearer zero than this.
LEAST_SHIFT = 1e-2
# A spring of this strength holds a bounded variable.
BOUND_SPRING = 2.0
# One of this strength holds a penalized column at its bound.
PENALTY_SPRING = 1e8


def starting_point(form: StandardForm, chosen: Parameters, kkt: KktSolver) -> Point:
    """A point that meets the equations, shifted inside the bounds. It pays no penalty."""
    point, rest = Point(form), np.minimum(np.maximum(0.0, form.lower), form.upper)
    penalties: Floats | None = None
    stiffness: Floats | float = 0.0
    if (is_penalized := form.is_penalized) is not None:
        penalties, stiffness = form.c * is_penalized, np.where(is_penalized, PENALTY_SPRING, 0.0)
        rest[is_penalized] = np.where(penalties > 0, form.lower, form.upper)[is_penalized]
        form = replace(form, c=form.c - penalties)
    solve = _solve_with_springs if chosen.starts_on_springs else _solve_least_squares
    negative_cost = solve(form, kkt, rest, stiffness, point)
    roots = None if form.weights is None else np.sqrt(form.weights)
    sizes = np.abs(point.x) if roots is None else np.abs(point.x) / roots
    far = FAR_BOUND_FACTOR * float(sizes.max(initial=1.0))
    shift_inside(point, form.bounds, negative_cost, far, LEAST_SHIFT, roots)
    if penalties is not None:
        # The multiplier takes up the penalty, and its product with the slack stays as it was.
        z = point.z + np.maximum(form.bounds.sign * penalties[form.bounds.column], 0.0)
        point.t[:], point.z[:] = point.t * (point.z / z), z
    return point


def _solve_least_squares(
    form: StandardForm, kkt: KktSolver, rest: Floats, stiffness: Floats | float, point: Point
) -> Floats:
    """The x that is nearest `rest`, and the y that leaves the least z. Return −z."""
    rows, negative_cost, weights = len(form.b), np.empty(len(form.c)), 1.0 + stiffness
    primal = Request(weights * rest, form.b, point.x, np.empty(rows))
    dual = Request(-form.c, np.zeros(rows), negative_cost, point.y)
    # Unless the costs are linear, the second right-hand side depends on the first solution.
    upcoming = [primal, dual] if form.is_linear else [primal]
    kkt.factor(weights + form.quadratic, form.dual_regularization, np.inf, upcoming)
    kkt.solve(primal)
    kkt.solve(dual._replace(w=-form.gradient(point.x)))
    return negative_cost


def _solve_with_springs(
    form: StandardForm, kkt: KktSolver, rest: Floats, stiffness: Floats | float, point: Point
) -> Floats:
    """The optimum when springs to `rest` take the place of the bounds. Return their forces, −z."""
    springs = np.zeros(len(form.c))
    springs[form.bounds.column] = BOUND_SPRING
    held = springs + stiffness
    request = Request(held * rest - form.c, form.b, point.x, point.y)
    kkt.factor(held + form.quadratic, form.dual_regularization, np.inf, [request])
    kkt.solve(request)
    return springs * (point.x - rest)
