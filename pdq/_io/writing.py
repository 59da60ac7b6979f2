"""Writes a model, a solution or a basis to a path, in the format that its extension names."""

import warnings
from collections.abc import Callable, Iterator

from pdq._core.errors import InputError
from pdq._io.lp.writer import LpWriter
from pdq._io.mps.basis import basis_text
from pdq._io.mps.writer import MpsWriter
from pdq._io.records import BasisRecord, ModelRecord, SolutionRecord
from pdq._io.solution.writer import SOLUTION_WRITERS
from pdq._io.text.atomic import write_text
from pdq._io.text.paths import AnyPath, format_suffix, path_text

# Extensions that promise something other than what `write_model` would put in the file.
_NOT_WRITTEN = (".json", ".csv", ".sol", ".bas", ".nl", ".zip", ".zst", ".7z")


def write_model(model: ModelRecord, path: AnyPath) -> None:
    """Its warnings point to the line that called `Model.write`."""
    name = path_text(path)
    writer = model_writer(name)(model)
    for change in writer.changes:
        warnings.warn(f"{name}: {change}", UserWarning, stacklevel=3)
    write_text(name, writer.text())


def write_solution(solution: SolutionRecord, path: AnyPath) -> None:
    name = path_text(path)
    write_text(name, solution_writer(name)(solution))


def write_basis(basis: BasisRecord, path: AnyPath) -> None:
    write_text(path_text(path), basis_text(basis))


def model_writer(name: str) -> type[MpsWriter | LpWriter]:
    if (suffix := format_suffix(name)) in _NOT_WRITTEN:
        raise InputError(f"{name}: pdq writes models as MPS or LP, not {suffix}; use .mps or .lp")
    return LpWriter if suffix == ".lp" else MpsWriter


def solution_writer(name: str) -> Callable[[SolutionRecord], Iterator[str]]:
    if (suffix := format_suffix(name)) not in SOLUTION_WRITERS:
        raise InputError(f"{name}: a solution file must end in {', '.join(SOLUTION_WRITERS)}")
    return SOLUTION_WRITERS[suffix]
