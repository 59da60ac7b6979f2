"""Mehrotra's starting point, for general bounds."""

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._kkt.system import KktSystem

# A bound this many times farther off than x is large says nothing of the solution's size.
FAR_BOUND_FACTOR = 1e2
# No slack or multiplier starts nearer zero than this, on the scaled model.
LEAST_SHIFT = 1e-2


def starting_point(form: StandardForm, kkt: KktSystem) -> Point:
    """The least-squares primal and dual points, shifted inside the bounds."""
    point, bounds = Point(form), form.bounds
    rows, columns = len(form.b), len(form.c)
    kkt.factor(1.0 + form.quadratic, form.dual_regularization)
    nearest_zero = np.minimum(np.maximum(0.0, form.lower), form.upper)
    kkt.solve(nearest_zero, form.b, point.x, np.empty(rows))
    negative_cost = np.empty(columns)
    kkt.solve(-form.c - form.quadratic * point.x, np.zeros(rows), negative_cost, point.y)
    if len(bounds.sign) == 0:
        return point

    t = bounds.sign * (point.x[bounds.column] - bounds.value)
    is_near = t <= FAR_BOUND_FACTOR * max(1.0, np.abs(point.x).max())
    sharing = np.bincount(bounds.column, is_near, columns)[bounds.column]
    z = np.where(is_near, -bounds.sign * negative_cost[bounds.column] / np.maximum(sharing, 1), 0)
    z = np.where(sharing == 2, np.maximum(2 * z, 0), z)
    t += max(-1.5 * t.min(), LEAST_SHIFT)
    z += max(-1.5 * z.min(), LEAST_SHIFT)
    mu = 1.0
    if is_near.any():
        near_t, near_z = t[is_near], z[is_near]
        products = near_t @ near_z
        t += 0.5 * products / near_z.sum()
        z += 0.5 * products / near_t.sum()
        mu = float(t[is_near] @ z[is_near]) / len(near_t)
    point.t[:], point.z[:] = t, np.where(is_near, z, mu / t)
    return point
