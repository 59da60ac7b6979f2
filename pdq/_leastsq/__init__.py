"""The paper's problems (1) to (5), and least squares with bounds (14)."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, eye_array, vstack

from pdq._leastsq import arguments
from pdq._leastsq.arguments import Options
from pdq._leastsq.bounded import fit_within
from pdq._leastsq.factors import Method
from pdq._leastsq.result import LeastSquaresResult, Problem, checked_result
from pdq._leastsq.unbounded import fit
from pdq._runtime import running

__all__ = ["LeastSquaresResult", "least_squares", "min_length", "solve_linear"]


def least_squares(
    A: object, b: ArrayLike, delta: float = 0.0, bounds: object = None, **options: Unpack[Options]
) -> LeastSquaresResult:
    """Minimize ‖Ax − b‖² + ‖δx‖². Without bounds, x is the shortest of the minimizers.

    Args:
        A: A SciPy sparse matrix or an array, of any shape and rank.
        b: A vector, or a matrix with one right-hand side in each column.
        delta: δ, 0 or more.
        bounds: (lower, upper), each a number, a vector or None, or a `scipy.optimize.Bounds`.
        system: "normal" factors (6) and "augmented" (7). "auto" chooses by sparsity.
        ndense: Factor the reduced system that keeps the rows with this many nonzeros or more.
        dense_rows: Factor the reduced system that keeps these rows.
        factorization: As for `solve`.
        tolerance: The relative error allowed in x, 1e-8 by default.
        threads: The most threads to use; None for every available core.

    Raises:
        InputError: An argument is not valid. The message names the entry.
    """
    return _solve(_problem(A, b, delta, bounds, equations=False), options)


def min_length(
    A: object, b: ArrayLike, delta: float = 0.0, **options: Unpack[Options]
) -> LeastSquaresResult:
    """Minimize ‖x‖² + ‖s‖² subject to Ax + δs = b. The arguments are those of `least_squares`.

    If δ = 0 and Ax = b has no solution, the status is `inaccurate`.
    """
    return _solve(_problem(A, b, delta, None, equations=True), options)


def solve_linear(A: object, b: ArrayLike, **options: Unpack[Options]) -> LeastSquaresResult:
    """Solve Ax = b. Of many solutions x is the shortest; with none, the status is `inaccurate`."""
    return min_length(A, b, 0.0, **options)


def _problem(A: object, b: object, delta: object, bounds: object, *, equations: bool) -> Problem:
    matrix, damping = arguments.matrix(A), arguments.damping(delta)
    rows, columns = matrix.shape
    sides, box = arguments.right_sides(b, rows), arguments.box(bounds, columns)
    return Problem(matrix, sides, damping, box, equations and damping == 0)


def _solve(problem: Problem, options: Options) -> LeastSquaresResult:
    A, sides = problem.A, problem.sides()
    settings, dense_rows = arguments.choices(options, A.shape[0])
    if problem.delta and A.nnz:
        # Problems (4) and (5) are both plain least squares with δI below A.
        A = csc_array(vstack([A, problem.delta * eye_array(A.shape[1])]))
        sides = [np.append(b, np.zeros(A.shape[1])) for b in sides]
    # An overflow or a breakdown shows in the error estimate, and so in the status.
    with running(settings.threads) as runtime, np.errstate(all="ignore"):
        method = Method(settings, dense_rows, runtime)
        if problem.box is None:
            fits = fit(A, sides, method, equations=problem.equations)
        else:
            fits = [fit_within(A, b, *problem.box, method) for b in sides]
        return checked_result(problem, fits, settings.tolerance)
