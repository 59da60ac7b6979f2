"""Reading and writing model and solution files."""

import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import PurePath
from typing import IO

from pdq._core.errors import InputError, ReadError, ReadWarning
from pdq._io.lp.reader import LpReader, looks_like_lp
from pdq._io.lp.writer import LpWriter
from pdq._io.mps.basis import basis_text
from pdq._io.mps.interpreter import Interpreter
from pdq._io.mps.reader import parse_mps
from pdq._io.mps.writer import MpsWriter
from pdq._io.records import Claim
from pdq._io.solution.reader import parse_solution
from pdq._io.solution.writer import SOLUTION_WRITERS
from pdq._io.text.atomic import COMPRESSORS, require_writable, write_text
from pdq._io.text.findings import Fault, located
from pdq._io.text.source import STDIN, open_source
from pdq._model import Model
from pdq._result import Result

__all__ = [
    "ModelFile",
    "model_writer",
    "read",
    "read_file",
    "read_solution",
    "require_writable",
    "solution_writer",
    "write",
    "write_basis",
    "write_solution",
]

# Extensions that promise something other than what `write` would put in the file.
_NOT_WRITTEN = (".json", ".csv", ".sol", ".bas", ".nl", ".zip", ".zst", ".7z")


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
    name = _path_text(path)
    label = "standard input" if name == STDIN else name
    try:
        with open_source(name) as source:
            interpreter = _parsed(source, name)
        model = interpreter.model()
    except Fault as fault:
        raise ReadError(f"{located(label, fault.line)}: {fault.cause}") from None
    except InputError as error:
        raise ReadError(f"{label}: {error}") from None
    messages = [note.message(label) for note in sorted(interpreter.notes)]
    return ModelFile(model, messages, interpreter.relaxed_integers)


def _parsed(source: IO[bytes], name: str) -> Interpreter | LpReader:
    if looks_like_lp(source):
        return LpReader(source)
    try:
        return Interpreter(*parse_mps(source))
    except Fault:
        # The content decides what is read; the extension only explains a failure.
        if _format_suffix(name) == ".lp":
            return LpReader(source)
        raise


def write(model: Model, path: str | os.PathLike[str]) -> None:
    """The work of `Model.write`, on a model that has just been validated."""
    name = _path_text(path)
    writer = model_writer(name)(model)
    for change in writer.changes:
        warnings.warn(f"{name}: {change}", UserWarning, stacklevel=3)
    write_text(name, writer.text())


def model_writer(name: str) -> type[MpsWriter | LpWriter]:
    if (suffix := _format_suffix(name)) in _NOT_WRITTEN:
        raise InputError(f"{name}: pdq writes models as MPS or LP, not {suffix}; use .mps or .lp")
    return LpWriter if suffix == ".lp" else MpsWriter


def read_solution(path: str | os.PathLike[str], model: Model) -> Claim:
    name = _path_text(path)
    try:
        with open_source(name) as source:
            return parse_solution(source, model)
    except Fault as fault:
        label = "standard input" if name == STDIN else name
        raise ReadError(f"{located(label, fault.line)}: {fault.cause}") from None


def write_solution(result: Result, path: str | os.PathLike[str]) -> None:
    name = _path_text(path)
    write_text(name, solution_writer(name)(result))


def write_basis(result: Result, path: str | os.PathLike[str]) -> None:
    if result.basis is None:
        raise InputError("there is no basis: it needs an optimal result with crossover=True")
    write_text(_path_text(path), basis_text(result, result.basis))


def solution_writer(name: str) -> Callable[[Result], Iterator[str]]:
    if (suffix := _format_suffix(name)) not in SOLUTION_WRITERS:
        raise InputError(f"{name}: a solution file must end in {', '.join(SOLUTION_WRITERS)}")
    return SOLUTION_WRITERS[suffix]


def _path_text(path: str | os.PathLike[str]) -> str:
    try:
        return os.fsdecode(path)
    except TypeError:
        raise InputError(f"path must be a string or a Path, not {type(path).__name__}") from None


def _format_suffix(name: str) -> str:
    path = PurePath(name.lower())
    return PurePath(path.stem).suffix if path.suffix in COMPRESSORS else path.suffix
