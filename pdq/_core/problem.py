"""The LP as the solver's stages pass it on: always a minimization, and without names."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Mask
from pdq._core.errors import InputError
from pdq._model import Model


@dataclass(frozen=True)
class Problem:
    c: Floats
    A: Csc
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    offset: float = 0.0
    is_dense: Mask | None = None  # the columns that the user put in A_d


@dataclass(frozen=True)
class Solution:
    """A primal and dual point of a `Problem`, with c ≈ Aᵀy + z."""

    x: Floats
    y: Floats
    z: Floats


def nearest_zero(problem: Problem) -> Solution:
    x = np.minimum(np.maximum(0.0, problem.col_lower), problem.col_upper)
    return Solution(x, np.zeros(problem.A.rows), problem.c.copy())


def sense_of(model: Model) -> float:
    return -1.0 if model.maximize else 1.0


def problem_of(model: Model, dense_columns: Sequence[int | str] | None = None) -> Problem:
    """A view of a revalidated model."""
    sense = sense_of(model)
    return Problem(
        sense * model.c,
        Csc.from_scipy(model.A),
        model.row_lower,
        model.row_upper,
        model.col_lower,
        model.col_upper,
        sense * model.offset,
        None if dense_columns is None else _column_mask(model, dense_columns),
    )


def _column_mask(model: Model, columns: Sequence[int | str]) -> Mask:
    mask = np.zeros(len(model.c), bool)
    by_name: dict[int | str, int] = {name: j for j, name in enumerate(model.col_names or ())}
    for column in columns:
        # The command line's indices arrive as text.
        is_index = not isinstance(column, str) or column.isdecimal()
        j = by_name.get(column, int(column) if is_index else -1)
        if not 0 <= j < len(mask):
            raise InputError(f"dense_columns: the model has no column {column!r}")
        mask[j] = True
    return mask
