"""The files that a command reads and writes."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

from pdq._cli import terminal
from pdq._cli.progress import live_progress
from pdq._core.errors import InputError

if TYPE_CHECKING:
    from pdq._api.read import ModelFile
    from pdq._io.reading import ParsedModel
    from pdq._io.smps.reader import ParsedProgram
    from pdq._model import Model


@dataclass(frozen=True)
class Source:
    """A model's file, with the flags that say how to read it."""

    file: str
    core: str | None = None
    time_file: str | None = None
    samples: int | None = None
    seed: int | None = None
    maximize: bool = False
    relax_integers: bool = False


def load(
    source: Source, outputs: Iterable[str | None] = (), show_progress: bool = True
) -> "ModelFile":
    return build(source, parse(source, outputs, show_progress), show_progress)


def parse(
    source: Source, outputs: Iterable[str | None] = (), show_progress: bool = True
) -> "ParsedModel | ParsedProgram":
    """Read the files, printing the readers' warnings. None of them may be among the `outputs`."""
    from pdq._api.read import maximizing, permitted, read_program
    from pdq._io.reading import ParsedModel, read_model
    from pdq._io.smps.companions import one_of, stoch_files_of

    file = source.file
    with live_progress("reading", wanted=show_progress and file != "-"):
        if source.core or source.time_file or source.samples:
            parsed: ParsedModel | ParsedProgram = read_program(file, source.core, source.time_file)
        else:
            parsed = read_model(file)
    parsed = permitted(parsed, source.relax_integers)
    parsed = maximizing(parsed) if source.maximize else parsed
    if isinstance(parsed, ParsedModel):
        if beside := stoch_files_of(file):
            advice = f"for the stochastic program, give {one_of(beside)}"
            parsed.warnings.append(f"{file}: a core file alone is read as a plain model; {advice}")
    else:
        for output, companion in product(filter(None, outputs), parsed.companions):
            _require_distinct(output, companion)
        if show_progress:
            kinds = ("core", "time", "stoch")
            taken = (
                f"{kind} file {name}" for kind, name in zip(kinds, parsed.companions, strict=False)
            )
            terminal.note(f"read with {', '.join(taken)}")
    for warning in parsed.warnings:
        terminal.note(f"warning: {warning}")
    return parsed


def build(
    source: Source, parsed: "ParsedModel | ParsedProgram", show_progress: bool = True
) -> "ModelFile":
    from pdq._api.read import built

    with live_progress("building the model", wanted=show_progress):
        return built(parsed, source.samples, [source.seed or 0])


def prepare_output(output: str | None, source: str, format_of: Callable[[str], object]) -> None:
    """Refuse, before any long work, a path that could not or should not be written."""
    from pdq._io.text.atomic import require_writable

    if output is None:
        return
    if output == "-":
        raise InputError("an output needs a file name; standard output holds the summary")
    format_of(output)
    _require_distinct(output, source)
    require_writable(output)


def _require_distinct(output: str, source: str) -> None:
    with suppress(OSError):
        if os.path.samefile(output, source):
            raise InputError(f"{output}: this is the input, which would be lost")


@contextmanager
def collecting_warnings(messages: list[str]) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    messages += [str(warning.message) for warning in caught]


@contextmanager
def showing_warnings(kept: list[str] | None = None) -> Iterator[None]:
    """They also join those that are `kept`."""
    with collecting_warnings(messages := list[str]()):
        yield
    for message in messages:
        terminal.note(f"warning: {message}")
    if kept is not None:
        kept += messages


def relaxed_field(count: int) -> dict[str, str]:
    """The line of a summary that marks the answer to a relaxation."""
    columns = terminal.counted(count, "integer column")
    return {"Relaxed": f"{columns}: this is the answer to the relaxation"} if count else {}


def reading_facts(loaded: "ModelFile") -> dict[str, object]:
    """What each command's JSON says of how the file was read."""
    return {"relaxed_integers": loaded.model.relaxed_integers, "warnings": loaded.warnings}


def describe_size(model: "Model") -> str:
    rows, columns = model.A.shape
    sizes = ((rows, "row"), (columns, "column"), (model.A.nnz, "nonzero"))
    size = ", ".join(terminal.counted(count, noun) for count, noun in sizes)
    return size if model.Q is None else f"{size}, and {model.Q.nnz:,} in Q"
