"""What a least-squares solve returns, measured on the user's data."""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import norm

from pdq._core import SOLVE_ROUNDING, Csc, Floats, Matrix, largest
from pdq._core._residuals import negative_gradient, residual
from pdq._leastsq.unbounded import Fit
from pdq._result import Status


@dataclass(frozen=True, kw_only=True, slots=True)
class LeastSquaresResult:
    """The outcome of `least_squares`, `min_length` or `solve_linear`.

    When b has columns, x has as many, and each number below is an array with one entry for each.

    Attributes:
        status: `optimal` if every column of x was verified, or else `inaccurate`.
        message: The reason for the status.
        x: The solution, or the best point found.
        residual_norm: ‖b − Ax‖.
        gradient_norm: ‖Aᵀ(b − Ax) − δ²x‖, without the entries that press on a bound.
        error_estimate: Of x, relative to its largest entry; infinite when there is none.
    """

    status: Status
    message: str
    x: Floats = field(repr=False)
    residual_norm: float | Floats
    gradient_norm: float | Floats
    error_estimate: float | Floats


@dataclass(frozen=True)
class Problem:
    """`equations` says that Ax = b must hold, and not only in the least-squares sense."""

    A: Matrix
    b: Floats
    delta: float
    box: tuple[Floats, Floats] | None
    equations: bool

    def sides(self) -> list[Floats]:
        return [np.ascontiguousarray(side) for side in np.atleast_2d(self.b.T)]


def checked_result(problem: Problem, fits: list[Fit], tolerance: float) -> LeastSquaresResult:
    A = Csc.from_scipy(problem.A)
    x, figures, faults = np.empty((A.columns, len(fits))), np.empty((3, len(fits))), []
    for k, (b, fit) in enumerate(zip(problem.sides(), fits, strict=True)):
        r, slope = residual(A, fit.x, b), _projected_descent(problem, A, fit.x, b)
        x[:, k] = fit.x
        figures[:, k] = _norm(r), _norm(slope), fit.error
        if fault := _fault(problem, fit, b, r, slope, tolerance):
            faults.append(fault if problem.b.ndim == 1 else f"b[:, {k}]: {fault}")
    residual_norm, gradient_norm, error = figures[:, 0].tolist() if problem.b.ndim == 1 else figures
    return LeastSquaresResult(
        status=Status.INACCURATE if faults else Status.OPTIMAL,
        message=faults[0] if faults else "the solution meets the tolerance",
        x=x[:, 0] if problem.b.ndim == 1 else x,
        residual_norm=residual_norm,
        gradient_norm=gradient_norm,
        error_estimate=error,
    )


def _fault(
    problem: Problem, fit: Fit, b: Floats, r: Floats, slope: Floats, tolerance: float
) -> str | None:
    if not np.isfinite(r).all():
        return "the solution or its residual overflows"
    if fit.error == np.inf:
        return "A is too ill-conditioned for x to be verified; a larger delta would help"
    if fit.error > tolerance:
        return f"refinement stalled at a relative error of about {fit.error:.0e}"
    magnitudes, size = abs(problem.A), largest(fit.x)
    # Each column is judged on its own scale, so that a tiny one cannot pass for zero.
    row_terms = np.full(len(b), largest(np.abs(b) + magnitudes @ np.abs(fit.x)))
    column_terms = magnitudes.T @ row_terms + problem.delta * (problem.delta * size)
    if (np.abs(slope) > max(tolerance, SOLVE_ROUNDING) * column_terms).any():
        return "the gradient is not zero: the columns of A differ too much in size"
    rounding = SOLVE_ROUNDING * (magnitudes @ np.full(len(fit.x), size))
    if problem.equations and (np.abs(r) > tolerance * np.abs(b) + rounding).any():
        return "Ax = b has no solution; x is the shortest least-squares solution"
    return None


def _projected_descent(problem: Problem, A: Csc, x: Floats, b: Floats) -> Floats:
    direction = negative_gradient(A, x, b) - problem.delta * (problem.delta * x)
    if problem.box is not None:
        lower, upper = problem.box
        direction[np.where(direction < 0, x == lower, x == upper)] = 0.0
    return direction


def _norm(vector: Floats) -> float:
    # BLAS scales as it sums, where NumPy's norm would overflow.
    return float(norm(vector, check_finite=False)) if len(vector) else 0.0
