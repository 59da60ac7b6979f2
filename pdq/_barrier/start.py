"""Mehrotra's starting point, for general bounds."""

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
# Springs of these strengths hold a bounded variable, and a free one that Q does not hold.
BOUND_SPRING = 2.0
FREE_SPRING = 1e-4


def starting_point(form: StandardForm, chosen: Parameters, kkt: KktSolver) -> Point:
    """A point that meets the equations, shifted inside the bounds."""
    point, nearest_zero = Point(form), np.minimum(np.maximum(0.0, form.lower), form.upper)
    solve = _solve_with_springs if chosen.starts_on_springs else _solve_least_squares
    negative_cost = solve(form, kkt, nearest_zero, point)
    roots = None if form.weights is None else np.sqrt(form.weights)
    sizes = np.abs(point.x) if roots is None else np.abs(point.x) / roots
    far = FAR_BOUND_FACTOR * float(sizes.max(initial=1.0))
    shift_inside(point, form.bounds, negative_cost, far, chosen.least_shift, roots)
    return point


def _solve_least_squares(form: StandardForm, kkt: KktSolver, rest: Floats, point: Point) -> Floats:
    """The x that is nearest `rest`, and the y that leaves the least z. Return −z."""
    rows, negative_cost = len(form.b), np.empty(len(form.c))
    primal = Request(rest, form.b, point.x, np.empty(rows))
    dual = Request(-form.c, np.zeros(rows), negative_cost, point.y)
    # Unless the costs are linear, the second right-hand side depends on the first solution.
    upcoming = [primal, dual] if form.is_linear else [primal]
    kkt.factor(1.0 + form.quadratic, form.dual_regularization, np.inf, 0.0, upcoming)
    kkt.solve(primal)
    kkt.solve(dual._replace(w=-form.gradient(point.x)))
    return negative_cost


def _solve_with_springs(form: StandardForm, kkt: KktSolver, rest: Floats, point: Point) -> Floats:
    """The optimum when springs to `rest` take the place of the bounds. Return their forces, −z."""
    springs = np.where(form.quadratic == 0, FREE_SPRING, 0.0)
    springs[form.bounds.column] = BOUND_SPRING
    request = Request(springs * rest - form.c, form.b, point.x, point.y)
    kkt.factor(springs + form.quadratic, form.dual_regularization, np.inf, np.inf, [request])
    kkt.solve(request)
    return springs * (point.x - rest)
