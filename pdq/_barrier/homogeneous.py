"""What τ and κ add to a step, in the homogeneous self-dual form of Ye, Todd and Mizuno.

b, c and the bounds are multiplied by a new variable τ ≥ 0, and κ ≥ 0 is how far the dual objective
lies above the primal. In the limit τ > 0 gives an optimum, and κ > 0 a certificate. The residuals
fall at the same rate as μ, so neither can be left behind.

Each iterate is divided by its τ. It is then an ordinary point, which runs off along the certificate
if there is one. A direction is the ordinary one, plus dτ times one more that all of an iteration's
share. In a QP the gap has xᵀQx/τ, which each step linearizes, as Andersen and Ye do.
"""

import numpy as np

from pdq._barrier._newton import Direction, Newton, Point
from pdq._barrier.form import StandardForm
from pdq._core import Floats
from pdq._kkt.seam import Request


class TauKappa:
    """They count as one more slack and its multiplier. `dtau` and `dkappa` are the latest."""

    def __init__(self, form: StandardForm, newton: Newton, start: Point) -> None:
        self._form, self._newton, self.per_tau = form, newton, Direction(form)
        self.kappa = float(np.mean(start.t * start.z)) if len(start.t) else 1.0
        self._point: Point | None = None

    def begin(self, point: Point) -> Request:
        """Aim at no residual and no τκ. The request is that of `per_tau`."""
        newton = self._newton
        if point is not self._point:
            self._point, self._residuals = point, [each.copy() for each in newton.residuals()]
        self._aim(1.0, -self.kappa)
        newton.set_rhs(self.per_tau, 0.0, point, 1.0)
        return Request(newton.w.copy(), newton.r, self.per_tau.x, self.per_tau.y)

    def aim_at(self, target: float, sigma: float, weight: float) -> None:
        """As `Newton.set_rhs`, for τκ. The share σ of the residuals is to stay."""
        self._aim(1 - sigma, target - self.kappa - weight * self.dtau * self.dkappa)

    def complete(self, direction: Direction) -> None:
        """Add the dτ that removes the same share of the gap's residual as of the others."""
        assert self._point is not None
        point, share, kappa = self._point, self._share, np.float64(self.kappa)
        gap = self._gap_at(_vectors(point), 0.0)
        change = self._gap_after(point, direction, share) - gap
        pivot = kappa - self._gap_after(point, self.per_tau, 1.0)
        self.dtau = dtau = float((share * (kappa + gap) + change + self._kappa_rhs) / pivot)
        self.dkappa = dkappa = self._kappa_rhs - self.kappa * dtau
        vectors = map(_vectors, (direction, self.per_tau, point))
        for total, per_tau, value in zip(*vectors, strict=True):
            total += dtau * (per_tau + value)
        t, z = np.append(point.t, 1.0), np.append(point.z, kappa)
        dt, dz = np.append(direction.t, dtau), np.append(direction.z, dkappa)
        direction.set_totals(-(dt / t).min(), -(dz / z).min(), t @ dz, z @ dt, dt @ dz)

    def follow(self, moved: Point, length: float) -> None:
        """Take a step of this length too, and divide the `moved` point by the new τ."""
        tau = 1 + length * self.dtau
        for vector in _vectors(moved):
            vector /= tau
        self.kappa = (self.kappa + length * self.dkappa) / tau

    def _aim(self, share: float, kappa_rhs: float) -> None:
        self._share, self._kappa_rhs = share, kappa_rhs
        for part, whole in zip(self._newton.residuals(), self._residuals, strict=True):
            np.multiply(whole, share, out=part)

    def _gap_after(self, point: Point, step: Point, share: float) -> float:
        moved = [a + b for a, b in zip(_vectors(point), _vectors(step), strict=True)]
        return self._gap_at(moved, share) - float(step.x @ self._form.curved(step.x))

    def _gap_at(self, vectors: list[Floats], removed_share: float) -> float:
        """Primal less dual objective, from the residuals, so that large terms need not cancel."""
        (x, y, t, z), (costs, rows, bounds) = vectors, self._residuals
        return float(t @ z + (1 - removed_share) * (x @ costs - y @ rows + z @ bounds))


def _vectors(point: Point) -> list[Floats]:
    return [point.x, point.y, point.t, point.z]
