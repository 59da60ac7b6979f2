"""Mehrotra's starting point, for general bounds."""

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier._start import shift_inside
from pdq._barrier.form import StandardForm
from pdq._core.arrays import Floats
from pdq._kkt.reduced import Request
from pdq._kkt.system import KktSystem

# A bound this many times farther off than x is large says nothing of the solution's size.
FAR_BOUND_FACTOR = 1e2
# No slack or multiplier starts nearer zero than this, on the scaled model.
LEAST_SHIFT = 1e-2
LEAST_SHIFT_IN_QP = 1e-3
# In a QP, springs of these strengths hold a bounded variable, and a free one that Q does not hold.
BOUND_SPRING = 2.0
FREE_SPRING = 1e-4


def starting_point(form: StandardForm, kkt: KktSystem) -> Point:
    """A point that meets the equations, shifted inside the bounds."""
    point, nearest_zero = Point(form), np.minimum(np.maximum(0.0, form.lower), form.upper)
    solve = _solve_with_springs if form.is_qp else _solve_least_squares
    negative_cost = solve(form, kkt, nearest_zero, point)
    roots = None if form.weights is None else np.sqrt(form.weights)
    sizes = np.abs(point.x) if roots is None else np.abs(point.x) / roots
    far = FAR_BOUND_FACTOR * float(sizes.max(initial=1.0))
    least_shift = LEAST_SHIFT_IN_QP if form.is_qp else LEAST_SHIFT
    shift_inside(point, form.bounds, negative_cost, far, least_shift, roots)
    return point


def _solve_least_squares(form: StandardForm, kkt: KktSystem, rest: Floats, point: Point) -> Floats:
    """The x that is nearest `rest`, and the y that leaves the least z. Return −z."""
    rows, negative_cost = len(form.b), np.empty(len(form.c))
    primal = Request(rest, form.b, point.x, np.empty(rows))
    dual = Request(-form.c, np.zeros(rows), negative_cost, point.y)
    # Unless the costs are linear, the second right-hand side depends on the first solution.
    upcoming = [primal, dual] if form.is_linear else [primal]
    kkt.factor(1.0 + form.quadratic, form.dual_regularization, np.inf, upcoming=upcoming)
    kkt.solve(*primal)
    kkt.solve(*(dual if form.is_linear else dual._replace(w=-form.gradient(point.x))))
    return negative_cost


def _solve_with_springs(form: StandardForm, kkt: KktSystem, rest: Floats, point: Point) -> Floats:
    """The optimum when springs to `rest` take the place of the bounds. Return their forces, −z."""
    springs = np.where(form.quadratic == 0, FREE_SPRING, 0.0)
    springs[form.bounds.column] = BOUND_SPRING
    request = Request(springs * rest - form.c, form.b, point.x, point.y)
    kkt.factor(springs + form.quadratic, form.dual_regularization, np.inf, np.inf, [request])
    kkt.solve(*request)
    return springs * (point.x - rest)
