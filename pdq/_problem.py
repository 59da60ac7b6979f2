"""The LP as the solver's stages pass it on: always a minimization, and without names."""

from dataclasses import dataclass

from pdq._arrays import Floats
from pdq._model import Model
from pdq._sparse import Csc


@dataclass(frozen=True)
class Problem:
    c: Floats
    A: Csc
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    offset: float = 0.0


@dataclass(frozen=True)
class Solution:
    """A primal and dual point of a `Problem`, with c ≈ Aᵀy + z."""

    x: Floats
    y: Floats
    z: Floats


def sense_of(model: Model) -> float:
    return -1.0 if model.maximize else 1.0


def problem_of(model: Model) -> Problem:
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
    )
