"""Reading and writing model files."""

import os
import warnings
from dataclasses import dataclass
from pathlib import PurePath

from pdq._errors import InputError, ReadError, ReadWarning
from pdq._io._atomic import COMPRESSORS, write_text
from pdq._io._findings import Fault, located
from pdq._io._mps_meaning import Interpreter
from pdq._io._mps_reader import parse_mps
from pdq._io._mps_writer import MpsWriter
from pdq._io._text import STDIN, open_source
from pdq._model import Model

__all__ = ["ModelFile", "read", "read_file", "write"]

# Extensions that promise something other than what `write` would put in the file.
_NOT_WRITTEN = (".lp", ".json", ".csv", ".sol", ".bas", ".nl", ".zip", ".zst", ".7z")


@dataclass(frozen=True)
class ModelFile:
    """A model, with what its reader has to say about the file."""

    model: Model
    warnings: list[str]
    relaxed_integers: int


def read(path: str | os.PathLike[str]) -> Model:
    """Read a fixed or free MPS file, plain or compressed. "-" is standard input.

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
    name = _path_text(path)
    label = "standard input" if name == STDIN else name
    try:
        with open_source(name) as source:
            interpreter = Interpreter(*parse_mps(source))
        model = interpreter.model()
    except Fault as fault:
        # The content decides what is read; the extension only explains a failure.
        if fault.line and _format_suffix(name) == ".lp":
            raise ReadError(f"{label}: LP format is not supported; convert it to MPS") from None
        raise ReadError(f"{located(label, fault.line)}: {fault.cause}") from None
    except InputError as error:
        raise ReadError(f"{label}: {error}") from None
    messages = [note.message(label) for note in sorted(interpreter.notes)]
    return ModelFile(model, messages, interpreter.relaxed_integers)


def write(model: Model, path: str | os.PathLike[str]) -> None:
    """The work of `Model.write`, on a model that has just been validated."""
    name = _path_text(path)
    if (suffix := _format_suffix(name)) in _NOT_WRITTEN:
        raise InputError(f"{name}: pdq writes models as MPS, not {suffix}; use .mps or .mps.gz")
    writer = MpsWriter(model)
    for change in writer.changes:
        warnings.warn(f"{name}: {change}", UserWarning, stacklevel=3)
    write_text(name, writer.text())


def _path_text(path: str | os.PathLike[str]) -> str:
    try:
        return os.fsdecode(path)
    except TypeError:
        raise InputError(f"path must be a string or a Path, not {type(path).__name__}") from None


def _format_suffix(name: str) -> str:
    path = PurePath(name.lower())
    return PurePath(path.stem).suffix if path.suffix in COMPRESSORS else path.suffix
