"""`pdq.solve_qp`, with the arguments and the result of qpsolvers' function of that name."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from pdq._core import Floats, InputError, validation
from pdq._pipeline.solve import solve_by
from pdq._result import Status
from pdq._settings import settings_from
from pdq.interfaces._shared import Rows, model_of_blocks, solve_or_interrupt


def solve_qp(
    P: Any,
    q: ArrayLike,
    G: Any = None,
    h: ArrayLike | None = None,
    A: Any = None,
    b: ArrayLike | None = None,
    lb: ArrayLike | None = None,
    ub: ArrayLike | None = None,
    solver: str | None = None,
    initvals: ArrayLike | None = None,
    **settings: Any,
) -> Floats | None:
    """Minimize ½xᵀPx + qᵀx subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub. By default x is free.

    Return the optimal x, or None if none was found. `solver` and `initvals` are ignored, and
    further keywords are those of `solve`.

    Raises:
        InputError: An argument is not valid, or P is not positive semidefinite.
    """
    costs = _vector("q", q)
    validation.require_finite("q", costs)
    G, h = _rows("G", G, "h", h, len(costs))
    A, b = _rows("A", A, "b", b, len(costs))
    validation.require_finite("b", b)
    lower = np.full(len(costs), -np.inf) if lb is None else _vector("lb", lb, len(costs))
    upper = np.full(len(costs), np.inf) if ub is None else _vector("ub", ub, len(costs))
    Q = validation.hessian(_matrix("P", P, len(costs)), len(costs), "P")
    if np.isposinf(lower).any() or np.isneginf(np.append(upper, h)).any():
        return None
    model = model_of_blocks(costs, (G, h), (A, b), Q=Q, col_lower=lower, col_upper=upper)
    result = solve_or_interrupt(lambda **it: solve_by(model, settings_from(it)), settings)
    return result.x if result.status == Status.OPTIMAL else None


def _vector(name: str, given: Any, count: int | None = None) -> Floats:
    """A matrix of one row or one column will do."""
    values = np.atleast_1d(validation.floats(name, given).squeeze())
    values = validation.vector(name, values, len(values) if count is None else count)
    validation.refuse(name, values, np.isnan(values), "it must be a number")
    return values


def _matrix(name: str, given: Any, columns: int) -> Any:
    """A vector is one row."""
    matrix = given if hasattr(given, "dtype") else validation.floats(name, given)
    if matrix.ndim < 2:
        matrix = matrix.reshape((1, -1) if matrix.shape != (0,) else (0, columns))
    if matrix.shape[-1] != columns:
        raise InputError(f"{name} has {matrix.shape[-1]} columns, but q has {columns} entries")
    return matrix


def _rows(name: str, given: Any, sides_name: str, sides: Any, columns: int) -> Rows:
    if (given is None) != (sides is None):
        raise InputError(f"give both {name} and {sides_name}, or neither")
    if given is None:
        return np.empty((0, columns)), np.empty(0)
    check = validation.matrix if issparse(given) else validation.dense_matrix
    matrix = check(_matrix(name, given, columns), columns, name)
    return matrix, _vector(sides_name, sides, matrix.shape[0])
