"""How much better than a local optimum any feasible point can be, where Q misses convexity."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from pdq._check import Audit
from pdq._check.doubt import NONCONVEX_DOUBT
from pdq._core import EPSILON, Csc, Floats, Problem, diagonal_of
from pdq._quadratic.convexity import is_convex, is_exactly_convex, last_digits
from pdq._runtime import Runtime

# A longer row would fill the matrix. Tools write bounds and absolute values as rows this short.
LONGEST_ROW = 2
# Squares of equations may have this many times the nonzeros of Q.
MOST_FILL = 4


def underestimate(problem: Problem, shift: Floats, lower: Floats, upper: Floats) -> Problem:
    """A convex problem: each column adds ½·shift·(x − lower)·(x − upper) to the objective.

    Between its bounds that is not positive. A column without both of them adds ½·shift·x².
    """
    assert problem.Q is not None
    is_boxed = np.isfinite(upper - lower)
    lower, upper = np.where(is_boxed, lower, 0.0), np.where(is_boxed, upper, 0.0)
    return replace(
        problem,
        Q=_sum(problem.Q, sparse.diags_array(shift)),
        c=problem.c - shift * (lower + upper) / 2,
        offset=problem.offset + float(shift @ (lower * upper)) / 2,
    )


def is_global(problem: Problem, point: Audit, widths: Floats, runtime: Runtime) -> bool:
    """Whether the multipliers show that no point is better by more than the check allows.

    To leave a bound by d costs its multiplier times d, and so at least that times d² over the
    entry's width. Such squares may make up for what Q lacks.
    """
    Q = problem.Q
    assert Q is not None
    spare = max(NONCONVEX_DOUBT * abs(point.objective) - 2 * point.doubt, 0.0)
    is_curved = Q.lengths() > 0
    squares = 2 * (np.abs(point.solution.z) + is_curved * spare / is_curved.sum() / widths)
    # A fixed column cannot move at all, and its diagonal may be as large as convexity needs.
    stiff = np.abs(Q.value).sum() / EPSILON
    squares = np.where(widths > 0, squares / widths, stiff)
    surely = _sum(Q, sparse.diags_array(squares - 2 * last_digits(Q)))
    return (
        is_convex(surely, runtime)
        or is_convex(_sum(surely, _squares_of_rows(problem, Q, point, widths)), runtime)
        or bool(is_exactly_convex(Q, squares, runtime))
    )


def _squares_of_rows(problem: Problem, Q: Csc, point: Audit, widths: Floats) -> Any:
    A = sparse.csr_array(problem.A.to_scipy())
    budgets = _squares_of_equations(A[np.flatnonzero(problem.row_lower == problem.row_upper)], Q)
    short = np.flatnonzero((np.diff(A.indptr) <= LONGEST_ROW) & (np.diff(A.indptr) > 0))
    A, y = A[short], point.solution.y[short]
    row_widths = np.asarray(abs(A) @ widths)
    weights = np.divide(2 * np.abs(y), row_widths, np.zeros(len(y)), where=row_widths > 0)
    return budgets + A.T @ sparse.diags_array(weights) @ A


def _squares_of_equations(A: sparse.csr_array, Q: Csc) -> Any:
    """No step changes an equation, so its square costs nothing. The shortest are taken first."""
    order = np.argsort(lengths := np.diff(A.indptr).astype(float), kind="stable")
    A = A[order[(lengths[order] > 0) & (np.cumsum(lengths[order] ** 2) <= MOST_FILL * Q.nonzeros)]]
    # Each is as large as Q is on its columns, so that its rounding is no more than Q's.
    weights = 1 / (A.power(2) @ (1 / np.abs(diagonal_of(Q))))
    return A.T @ sparse.diags_array(weights) @ A


def _sum(Q: Csc, added: Any) -> Csc:
    total = sparse.csc_array(Q.to_scipy() + added)
    total.sort_indices()
    return Csc.from_scipy(total)


def shifted(problem: Problem, shift: Floats) -> Problem:
    """With the `shift` on Q's diagonal."""
    open_ends = np.full(len(shift), np.inf)
    return underestimate(problem, shift, -open_ends, open_ends)
