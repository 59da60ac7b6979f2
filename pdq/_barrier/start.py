"""Mehrotra's starting point, for general bounds."""

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier._start import shift_inside
from pdq._barrier.form import StandardForm
from pdq._kkt.system import KktSystem

# A bound this many times farther off than x is large says nothing of the solution's size.
FAR_BOUND_FACTOR = 1e2
# No slack or multiplier starts nearer zero than this, on the scaled model.
LEAST_SHIFT = 1e-2


def starting_point(form: StandardForm, kkt: KktSystem) -> Point:
    """The least-squares primal and dual points, shifted inside the bounds."""
    point, rows, columns = Point(form), len(form.b), len(form.c)
    kkt.factor(1.0 + form.quadratic, form.dual_regularization, tolerance=np.inf)
    nearest_zero = np.minimum(np.maximum(0.0, form.lower), form.upper)
    kkt.solve(nearest_zero, form.b, point.x, np.empty(rows))
    negative_cost = np.empty(columns)
    kkt.solve(-form.c - form.quadratic * point.x, np.zeros(rows), negative_cost, point.y)
    far = FAR_BOUND_FACTOR * float(np.abs(point.x).max(initial=1.0))
    shift_inside(point, form.bounds, negative_cost, far, LEAST_SHIFT)
    return point
