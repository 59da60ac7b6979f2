"""Removes the effect of the internal δ, called ρ here. Throughout, ‖A‖ ≈ 1.

A step of refinement shrinks the error along a singular value σ by ρ²/(σ² + ρ²). So a small step
proves nothing if some σ lies far below ρ, and `corrector` first tries the factor on a problem
whose answer is known.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.linalg import norm

from pdq._core import EPSILON, Csc, Floats, largest
from pdq._core._residuals import negative_gradient
from pdq._leastsq.factors import Factor
from pdq._leastsq.matrices import random_vector

MAX_STEPS = 30
# Refinement is slow when a step gains less than this, and has stalled below the second.
FAST_GAIN = 5.0
LEAST_GAIN = 2.0
# The first step takes Aᵀb rounded, and may do harm that the second undoes.
ERRATIC_STEPS = 2
# A random vector has less than this along a given direction once in 100 million tries.
VANISHED = 1e-8
# Singular values below this are the rounding of a singular matrix, and count as zero.
NEGLIGIBLE = 4e-15
# Conjugate gradients stop at this share of their first residual, or after this many steps.
KRYLOV_AIM = 1e-10
MAX_KRYLOV_STEPS = 60
# Rounding x and then its gradient hides an error of (ε/σ)², which matters for σ below this.
LEAST_KRYLOV_SIGMA = 1e-10

_Step = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Corrector:
    """`step` maps Aᵀ(b − Ax) to a correction of x that has no part in the null space."""

    A: Csc
    step: _Step
    full_rank: bool

    def refine(self, b: Floats, start: Floats, units: Floats) -> tuple[Floats, float]:
        """The least-squares solution nearest `start`, and the relative error of units·x."""
        x, size = start, math.inf
        # A solution that should be zero has no size of its own to be compared with.
        least = max(EPSILON * largest(b) * units.min(), np.finfo(np.float64).tiny)
        for count in range(MAX_STEPS):
            step = self.step(negative_gradient(self.A, x, b))
            x = x + step
            previous, size = size, largest(units * step)
            error = size / max(largest(units * x), least)
            stalled = count >= ERRATIC_STEPS and not size * LEAST_GAIN < previous
            if error <= 2 * EPSILON or stalled:
                break
        return x, error if math.isfinite(error) else math.inf


def corrector(A: Csc, factor: Factor) -> Corrector | None:
    """None if A has singular values that are neither negligible nor within the factor's reach."""
    remainder = _null_part(A, factor.solve)
    if norm(remainder) <= VANISHED:
        return Corrector(A, factor.solve, full_rank=True)
    if _is_null(A, remainder):
        return Corrector(A, partial(_filtered_step, A, factor), full_rank=False)
    if factor.rho < LEAST_KRYLOV_SIGMA:
        return None
    accelerated = partial(_conjugate_gradients, A, factor)
    if A.rows >= A.columns and norm(_null_part(A, accelerated)) <= VANISHED:
        return Corrector(A, accelerated, full_rank=True)
    return None


def _null_part(A: Csc, step: _Step) -> Floats:
    """Refine a random vector toward a solution of Az = 0, while that converges fast."""
    z, zeros, size = random_vector(A.columns), np.zeros(A.rows), math.inf
    for count in range(MAX_STEPS):
        change = step(negative_gradient(A, z, zeros))
        z += change
        previous, size = size, float(norm(A.times(z)))
        slow = count >= ERRATIC_STEPS and not size * FAST_GAIN < previous
        if slow or norm(z) <= VANISHED:
            break
    return z


def _is_null(A: Csc, z: Floats) -> bool:
    return bool(norm(A.times(z)) <= NEGLIGIBLE * norm(z) < math.inf)


def _conjugate_gradients(A: Csc, factor: Factor, right: Floats) -> Floats:
    """Solve AᵀA·x = right, with the factor as preconditioner."""
    x, zeros = np.zeros(A.columns), np.zeros(A.rows)
    direction = factor.solve(right)
    energy = first = right @ direction
    for _ in range(MAX_KRYLOV_STEPS):
        curvature = norm(A.times(direction)) ** 2
        is_visible = curvature > (LEAST_KRYLOV_SIGMA * norm(direction)) ** 2
        if not (energy > KRYLOV_AIM**2 * first and is_visible):
            break
        length = energy / curvature
        x += length * direction
        right = right + length * negative_gradient(A, direction, zeros)
        preconditioned = factor.solve(right)
        previous, energy = energy, right @ preconditioned
        direction = preconditioned + energy / previous * direction
    return x


def _filtered_step(A: Csc, factor: Factor, right: Floats) -> Floats:
    # The solve magnifies rounding in the null space by 1/ρ², so both of its sides are filtered.
    return _filtered(A, factor, factor.solve(_filtered(A, factor, right)))


def _filtered(A: Csc, factor: Factor, vector: Floats) -> Floats:
    """Multiply the part along each σ by σ²/(σ² + ρ²), once for each pass."""
    for _ in range(factor.filter_passes):
        vector = vector - _damped(A, factor, vector)
    return vector


def _damped(A: Csc, factor: Factor, vector: Floats) -> Floats:
    """ρ²(AᵀA + ρ²I)⁻¹·vector, refined until its error is rounding beside `vector`."""
    shift, zeros, size = factor.rho**2, np.zeros(A.rows), math.inf
    z = factor.solve(shift * vector)
    for _ in range(MAX_STEPS):
        step = factor.solve(shift * (vector - z) + negative_gradient(A, z, zeros))
        z += step
        previous, size = size, largest(step)
        if size <= EPSILON * largest(vector) or not size * LEAST_GAIN < previous:
            break
    return z
