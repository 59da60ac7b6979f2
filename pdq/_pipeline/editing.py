"""Adds and deletes the rows and columns of a valid model, and checks only what is new."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from pdq._core import Csc, Indices, InputError, NameIndex, indices_of, padded, validation
from pdq._io.names import given_or_default, unused_name
from pdq._model import EditedModel

# The attributes of a model that an edit replaces.
Changes = dict[str, Any]


def with_rows(
    model: EditedModel,
    A: Any,
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    names: Iterable[str] | None,
) -> Changes:
    old, columns = model.matrix, len(model.c)
    new = _block(A, 1, columns, "the new rows need one column for each of the model's")
    return {
        "row_lower": _with_bounds(model, "row_lower", lower, new.rows, -math.inf),
        "row_upper": _with_bounds(model, "row_upper", upper, new.rows, math.inf),
        "row_names": _with_names("row_names", model.row_names, old.rows, names, new.rows),
        "matrix": old.above(new),
    }


def with_columns(
    model: EditedModel,
    A: Any,
    c: ArrayLike,
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    names: Iterable[str] | None,
) -> Changes:
    old = model.matrix
    new = _block(A, 0, old.rows, "the new columns need one row for each of the model's")
    costs = validation.floats("c", c)
    costs = costs.repeat(new.columns) if costs.ndim == 0 else costs
    if costs.shape != (new.columns,):
        raise InputError(f"c must be a number or have shape ({new.columns},), not {costs.shape}")
    validation.require_finite("c", costs)
    others = model.other_objectives
    return {
        "c": np.concatenate((model.c, costs)),
        "Q": None if model.Q is None else padded(model.Q, new.columns, new.columns),
        "col_lower": _with_bounds(model, "col_lower", lower, new.columns, 0.0),
        "col_upper": _with_bounds(model, "col_upper", upper, new.columns, math.inf),
        "col_names": _with_names("col_names", model.col_names, old.columns, names, new.columns),
        "other_objectives": others and others.with_more_columns(new.columns),
        "matrix": old.beside(new),
    }


def with_only(model: EditedModel, rows: Indices, columns: Indices) -> Changes:
    changes: Changes = {"matrix": model.matrix.submatrix(rows, columns)}
    if model.Q is not None and len(columns) < len(model.c):
        changes["Q"] = validation.hessian(model.Q[:, columns][columns], len(columns))
    if model.other_objectives:
        changes["other_objectives"] = model.other_objectives.with_only(columns)
    for kept, fields in (
        (rows, ("row_lower", "row_upper", "row_names")),
        (columns, ("c", "col_lower", "col_upper", "col_names")),
    ):
        *vectors, listed = fields
        changes |= {name: getattr(model, name)[kept] for name in vectors}
        names = getattr(model, listed)
        changes[listed] = None if names is None else [names[k] for k in kept.tolist()]
    return changes


def all_but(kind: str, names: list[str] | None, count: int, deleted: Any) -> Indices:
    """`deleted` is an index or a name, or several."""
    is_one = isinstance(deleted, str) or not isinstance(deleted, Iterable) or _is_scalar(deleted)
    keys = [deleted] if is_one else list(deleted)
    if any(isinstance(key, bool | np.bool_) for key in keys):
        raise InputError(f"give the {kind}s to delete by index or name, not as True and False")
    index = NameIndex(kind, names if any(isinstance(key, str) for key in keys) else None, count)
    stays = np.ones(count, bool)
    stays[[index.position(key) for key in keys]] = False
    return indices_of(stays)


def _is_scalar(given: object) -> bool:
    return isinstance(given, np.ndarray) and given.ndim == 0


def _block(given: Any, axis: int, length: int, need: str) -> Csc:
    """A matrix with this `length` along `axis`. A vector is one row or column."""
    A: Any = given if issparse(given) else validation.floats("A", given)
    if A.ndim == 1:
        lines = 0 if A.shape[0] == 0 < length else 1
        size = A.shape[0] if lines else length
        A = A.reshape((lines, size) if axis else (size, lines))
    if A.ndim != 2:
        raise InputError(f"A must have one or two dimensions, not shape {A.shape}")
    if A.shape[axis] != length:
        raise InputError(f"A has shape {A.shape}, but {need} {length}")
    rows, columns = A.shape
    if issparse(A):
        return Csc.from_scipy(validation.matrix(A, columns))
    validation.require_finite("A", A)
    validation.require_indexable(rows, columns, int(np.count_nonzero(A)))
    return Csc.from_dense(A)


def _with_bounds(
    model: EditedModel, name: str, given: object, count: int, default: float
) -> np.ndarray:
    return np.concatenate((getattr(model, name), validation.bounds(name, given, count, default)))


def _with_names(
    label: str, old: list[str] | None, old_count: int, given: object, count: int
) -> list[str] | None:
    """If only the old or only the new have names, the others get those that a file would."""
    new, letter = validation.names(label, given, count), label[0].upper()
    if old is None:
        if new is None:
            return None
        return _unused(given_or_default(None, old_count, letter), set(new)) + new
    old, taken = list(old), set(old)
    if new is None:
        return old + _unused([f"{letter}{old_count + k + 1}" for k in range(count)], taken)
    if clashes := [k for k, name in enumerate(new) if name in taken]:
        raise InputError(f"{label}[{clashes[0]}] is {new[clashes[0]]!r}, which the model has")
    return old + new


def _unused(names: list[str], taken: set[str]) -> list[str]:
    return [unused_name(f"{name}_", taken) if name in taken else name for name in names]
