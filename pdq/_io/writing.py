"""Writes a model, a solution or a basis to a path, in the format that its extension names."""

import warnings
from collections.abc import Callable, Iterator, Sequence

from pdq._core import Floats, InputError
from pdq._io.lp.writer import LpWriter
from pdq._io.mps.basis import basis_text
from pdq._io.mps.writer import MpsWriter
from pdq._io.portable import hazards, with_constant_as_column
from pdq._io.records import BasisRecord, ModelRecord, SolutionRecord
from pdq._io.solution.writer import SOLUTION_WRITERS, scenario_table
from pdq._io.text import AnyPath, format_suffix, path_text, promised_format
from pdq._io.text.atomic import write_text


def write_model(model: ModelRecord, path: AnyPath, portable: bool) -> None:
    """Its warnings point to the line that called `Model.write`."""
    name = path_text(path)
    kind = model_writer(name)
    writer = kind(*with_constant_as_column(model)) if portable else kind(model)
    for warning in writer.changes + (hazards(model, kind is LpWriter) if portable else []):
        warnings.warn(f"{name}: {warning}", UserWarning, stacklevel=3)
    write_text(name, writer.text())


def write_solution(solution: SolutionRecord, path: AnyPath) -> None:
    name = path_text(path)
    write_text(name, solution_writer(name)(solution))


def write_basis(basis: BasisRecord, path: AnyPath) -> None:
    name = path_text(path)
    write_text(name, basis_writer(name)(basis))


def write_scenarios(
    names: Sequence[str] | None, probabilities: Floats, costs: Floats, path: str
) -> None:
    write_text(path, scenario_writer(path)(names, probabilities, costs))


def scenario_writer(name: str) -> Callable[[Sequence[str] | None, Floats, Floats], Iterator[str]]:
    promised_format(name, "scenarios", (".csv",))
    return scenario_table


def model_writer(name: str) -> type[MpsWriter | LpWriter]:
    return LpWriter if promised_format(name, "a model", (".mps", ".lp")) == ".lp" else MpsWriter


def basis_writer(name: str) -> Callable[[BasisRecord], Iterator[str]]:
    # The basis format is a kind of MPS.
    promised_format(name, "a basis", (".bas", ".mps"))
    return basis_text


def solution_writer(name: str) -> Callable[[SolutionRecord], Iterator[str]]:
    if (suffix := format_suffix(name)) not in SOLUTION_WRITERS:
        raise InputError(f"{name}: a solution file must end in {', '.join(SOLUTION_WRITERS)}")
    return SOLUTION_WRITERS[suffix]
