"""The basis from which a user wants a solve to start."""

import os

import numpy as np

from pdq._core import InputError, Sides
from pdq._io.reading import read_basis
from pdq._io.records import ModelRecord, record_of
from pdq._model import Model
from pdq._result import NO_BASIS, Basis, Result
from pdq._simplex import SIDES, sides_of


def starting_sides(model: Model, start: object) -> Sides:
    """`start` is a result, its basis, or the path of a basis file."""
    if isinstance(start, str | os.PathLike):
        read = read_basis(start, record_of(ModelRecord, model))
        return sides_of(Basis(row_status=read.row_status, col_status=read.col_status))
    basis = start.basis if isinstance(start, Result) else start
    if basis is None:
        raise InputError(NO_BASIS)
    if not isinstance(basis, Basis):
        raise InputError(f"a basis comes from a result or a path, not a {type(start).__name__}")
    for name, count in zip(("row_status", "col_status"), model.A.shape, strict=True):
        words = np.asarray(getattr(basis, name))
        if words.shape != (count,):
            raise InputError(f"the basis is of another model: {name} must have {count} entries")
        if not (is_known := np.isin(words, list(SIDES))).all():
            k = int(is_known.argmin())
            raise InputError(f"{name}[{k}] is {words[k].item()!r}, not one of {', '.join(SIDES)}")
    return sides_of(basis)
