"""Turns the arguments of the least-squares functions into checked copies."""

from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from pdq._core import Floats, Indices, InputError, Matrix, validation
from pdq._settings import Settings


class Options(TypedDict, total=False):
    """The keywords that `least_squares`, `min_length` and `solve_linear` share."""

    system: Literal["auto", "normal", "augmented"]
    ndense: int | None
    dense_rows: ArrayLike | None
    factorization: str
    tolerance: float
    threads: int | None


def matrix(given: Any) -> Matrix:
    A: Any = given if issparse(given) else validation.floats("A", given)
    if A.ndim != 2:
        raise InputError(f"A must have two dimensions, not shape {A.shape}")
    return validation.matrix(A, A.shape[1])


def right_sides(given: object, rows: int) -> Floats:
    b = validation.floats("b", given)
    if b.ndim not in (1, 2) or len(b) != rows:
        raise InputError(f"b must have shape ({rows},) or ({rows}, k) to match A, not {b.shape}")
    validation.refuse("b", b, ~np.isfinite(b), "entries must be finite")
    return b


def damping(given: object) -> float:
    delta = validation.number("delta", given)
    if delta < 0:
        raise InputError(f"delta must be 0 or more, not {given!r}")
    return delta


def box(given: Any, columns: int) -> tuple[Floats, Floats] | None:
    """The lower and upper bounds, or None if none is finite."""
    if given is None:
        return None
    try:
        low, high = (given.lb, given.ub) if hasattr(given, "lb") else given
    except (TypeError, ValueError):
        raise InputError("bounds must be a pair (lower, upper)") from None
    lower = validation.bounds("lower", low, columns, -np.inf)
    upper = validation.bounds("upper", high, columns, np.inf)
    validation.refuse("lower", lower, lower > upper, "it is above its upper bound")
    return (lower, upper) if np.isfinite([lower, upper]).any() else None


def choices(options: Options, rows: int) -> tuple[Settings, Indices | None]:
    """The settings, and the dense rows if the options decide them."""
    given: dict[str, Any] = dict(options)
    if unknown := sorted(given.keys() - Options.__annotations__.keys()):
        known = ", ".join(Options.__annotations__)
        raise InputError(f"unknown option {unknown[0]!r}; the options are {known}")
    system, dense_rows = given.pop("system", "auto"), given.pop("dense_rows", None)
    if system not in ("auto", "normal", "augmented"):
        raise InputError(f"system must be one of auto, normal, augmented, not {system!r}")
    if (system != "auto") + (dense_rows is not None) + (given.get("ndense") is not None) > 1:
        raise InputError("give only one of system, ndense and dense_rows")
    if system == "augmented":
        given["ndense"] = 1
    elif system == "normal":
        dense_rows = []
    return Settings(**given), None if dense_rows is None else _rows(dense_rows, rows)


def _rows(given: object, rows: int) -> Indices:
    if validation.floats("dense_rows", given).size == 0:
        return np.empty(0, np.int32)
    return np.unique(validation.checked_indices("dense_rows", given, rows))
