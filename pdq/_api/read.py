"""`pdq.read`: a model from a file."""

import os
import warnings
from dataclasses import dataclass

from pdq._core.errors import InputError, ReadError, ReadWarning
from pdq._io.reading import read_model
from pdq._model import Model


@dataclass(frozen=True)
class ModelFile:
    """A model, with what its reader has to say about the file."""

    model: Model
    warnings: list[str]
    relaxed_integers: int


def read(path: str | os.PathLike[str]) -> Model:
    """Read an MPS or LP file, plain or compressed. "-" is standard input.

    Integer columns are relaxed. That, and each point on which solvers disagree, is reported as a
    `ReadWarning`.

    Raises:
        ReadError: The file cannot be read. The message names the file, the line and the cause.
    """
    file = read_file(path)
    for message in file.warnings:
        warnings.warn(message, ReadWarning, stacklevel=2)
    return file.model


def read_file(path: str | os.PathLike[str]) -> ModelFile:
    """As `read`, but the warnings are returned and not emitted."""
    parsed = read_model(path)
    try:
        model = Model(**vars(parsed.record))
    except InputError as error:
        raise ReadError(f"{parsed.label}: {error}") from None
    return ModelFile(model, parsed.warnings, parsed.relaxed_integers)
