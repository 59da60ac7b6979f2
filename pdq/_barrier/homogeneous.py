"""The homogeneous self-dual form of Ye, Todd and Mizuno, which always has a solution.

b, c and the bounds are multiplied by a new variable τ ≥ 0, and κ ≥ 0 is how far the dual objective
lies above the primal. In the limit τ > 0 gives an optimum, and κ > 0 a certificate. The residuals
fall at the same rate as μ, so neither can be left behind.

Each iterate is divided by its τ. It is then an ordinary point, which runs off along the certificate
if there is one, and a step needs only the ordinary KKT system, with one more right-hand side.
In a QP the gap has xᵀQx/τ, which each step linearizes, as Andersen and Ye do.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pdq._barrier._newton import Newton, Point
from pdq._barrier.form import StandardForm
from pdq._barrier.loop import Iterate, factor_for, following
from pdq._barrier.overstep import Step
from pdq._barrier.start import starting_point
from pdq._core.arrays import Floats
from pdq._kkt.reduced import Request
from pdq._kkt.system import KktSystem
from pdq._runtime import Runtime

# A step goes this share of the way to the boundary.
STEP_SHARE = 0.99
# σ is this power of the share of the predictor's step that cannot be taken.
CENTRING_POWER = 3


class _Step(NamedTuple):
    """The point p changes by (x, y, t, z) + tau·p."""

    x: Floats
    y: Floats
    t: Floats
    z: Floats
    tau: float = 0.0
    kappa: float = 0.0


class _Equations(NamedTuple):
    """Of the ordinary Newton step that removes this `share` of the residuals."""

    share: float
    tz_rhs: Floats
    request: Request


def homogeneous_iterates(form: StandardForm, kkt: KktSystem, runtime: Runtime) -> Iterator[Iterate]:
    """Yield the start and each iterate, until the caller stops or the arithmetic breaks down."""
    newton, point = Newton(form, runtime.team), starting_point(form, kkt)
    kappa = float(np.mean(point.t * point.z)) if len(point.t) else 1.0
    iterate, length = None, 0.0
    while math.isfinite((measures := newton.measure(point)).gap_bound + kappa):
        yield (iterate := following(iterate, form, point, measures, Step(length, length)))
        system = _NewtonSystem(form, kkt, point, kappa)
        factor_for(form, newton, iterate, kkt, [each.request for each in system.known])
        step = system.corrected_step()
        length = min(STEP_SHARE * system.longest(step), 1.0)
        point, kappa = system.moved(step, length)


class _NewtonSystem:
    """The Newton equations at a point with τ = 1. Two right-hand sides are `known` at once."""

    def __init__(self, form: StandardForm, kkt: KktSystem, point: Point, kappa: float) -> None:
        self._form, self._kkt, self._point, self._kappa = form, kkt, point, kappa
        bounds = form.bounds
        self._row_residual = form.b - form.A.times(point.x)
        self._cost_residual = (
            form.gradient(point.x) - form.A.transposed_times(point.y) - form.reduced_costs(point.z)
        )
        self._bound_residual = bounds.sign * (point.x[bounds.column] - bounds.value) - point.t
        self._products = point.t * point.z
        self._gap = self._gap_after(_Step(0 * point.x, 0 * point.y, 0 * point.t, 0 * point.z), 0.0)
        self.known = [self._equations(1.0, -times * self._products) for times in (2, 1)]

    def corrected_step(self) -> _Step:
        """Mehrotra's predictor and corrector, once the KKT matrix has been factored."""
        point, products, kappa = self._point, self._products, self._kappa
        self._per_tau = self._solve(self.known[0])
        self._tau_pivot = np.float64(kappa - self._gap_after(self._per_tau, 1.0))
        predictor = self._step(self.known[1], -kappa)
        sigma = (1 - min(self.longest(predictor), 1.0)) ** CENTRING_POWER
        target = sigma * (float(products.sum()) + kappa) / (len(products) + 1)
        dt, dz = predictor.t + predictor.tau * point.t, predictor.z + predictor.tau * point.z
        corrector = self._equations(1 - sigma, target - products - dt * dz)
        return self._step(corrector, target - kappa - predictor.tau * predictor.kappa)

    def longest(self, step: _Step) -> float:
        """The length at which one of t, z, τ and κ reaches zero."""
        rates = np.concatenate((step.t / self._point.t, step.z / self._point.z, [0.0])) + step.tau
        return float(1 / np.max([-rates.min(), -step.kappa / np.float64(self._kappa), 0.0]))

    def moved(self, step: _Step, length: float) -> tuple[Point, float]:
        point, tau = Point(self._form), 1 + length * step.tau
        for new, old, change in zip(_vectors(point), _vectors(self._point), step[:4], strict=True):
            new[:] = old + length / tau * change
        return point, (self._kappa + length * step.kappa) / tau

    def _step(self, equations: _Equations, kappa_rhs: float) -> _Step:
        """It removes their share of every residual, the gap's included."""
        base, share, kappa = self._solve(equations), equations.share, self._kappa
        gap_change = self._gap_after(base, share) - self._gap
        tau = float((share * (kappa + self._gap) + gap_change + kappa_rhs) / self._tau_pivot)
        x, y, t, z = (a + tau * b for a, b in zip(base[:4], self._per_tau[:4], strict=True))
        return _Step(x, y, t, z, tau, kappa_rhs - kappa * tau)

    def _equations(self, share: float, tz_rhs: Floats) -> _Equations:
        form, point = self._form, self._point
        w = form.reduced_costs((tz_rhs - point.z * (share * self._bound_residual)) / point.t)
        sides = w - share * self._cost_residual, share * self._row_residual
        request = Request(*sides, np.empty(len(form.c)), np.empty(len(form.b)))
        return _Equations(share, tz_rhs, request)

    def _solve(self, equations: _Equations) -> _Step:
        (share, tz_rhs, request), point, bounds = equations, self._point, self._form.bounds
        self._kkt.solve(*request)
        dt = bounds.sign * request.dx[bounds.column] + share * self._bound_residual
        return _Step(request.dx, request.dy, dt, (tz_rhs - point.z * dt) / point.t)

    def _gap_after(self, step: _Step, share: float) -> float:
        """Primal less dual objective, from the residuals, so that large terms need not cancel."""
        x, y, t, z = (a + b for a, b in zip(_vectors(self._point), step[:4], strict=True))
        left = x @ self._cost_residual - y @ self._row_residual + z @ self._bound_residual
        second_order = 0.0 if self._form.is_linear else step.x @ self._form.curved(step.x)
        return float(t @ z + (1 - share) * left - second_order)


def _vectors(point: Point) -> tuple[Floats, ...]:
    return point.x, point.y, point.t, point.z
