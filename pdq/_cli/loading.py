"""How a command reads its model, and what it says of that."""

from collections.abc import Iterable
from itertools import product

from pdq._api.read import ModelFile, built, maximizing, permitted, read_program
from pdq._cli import terminal
from pdq._cli.options import Source
from pdq._cli.outputs import require_distinct
from pdq._cli.progress import live_progress
from pdq._io.reading import ParsedModel, read_model
from pdq._io.smps.companions import one_of, stoch_files_of
from pdq._io.smps.reader import ParsedProgram
from pdq._model import Model


def load(
    source: Source, outputs: Iterable[str | None] = (), show_progress: bool = True
) -> ModelFile:
    return build(source, parse(source, outputs, show_progress), show_progress)


def parse(
    source: Source, outputs: Iterable[str | None] = (), show_progress: bool = True
) -> ParsedModel | ParsedProgram:
    """Read the files, printing the readers' warnings. None of them may be among the `outputs`."""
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
            require_distinct(output, companion)
        if show_progress:
            taken = zip(("core", "time", "stoch"), parsed.companions, strict=False)
            terminal.note("read with " + ", ".join(f"{kind} file {name}" for kind, name in taken))
    for warning in parsed.warnings:
        terminal.warn(warning)
    return parsed


def build(
    source: Source, parsed: ParsedModel | ParsedProgram, show_progress: bool = True
) -> ModelFile:
    with live_progress("building the model", wanted=show_progress):
        return built(parsed, source.samples, [source.seed or 0])


def relaxed_field(count: int) -> dict[str, str]:
    """The line of a summary that marks the answer to a relaxation."""
    columns = terminal.counted(count, "integer column")
    return {"Relaxed": f"{columns}: this is the answer to the relaxation"} if count else {}


def reading_facts(loaded: ModelFile) -> dict[str, object]:
    """What each command's JSON says of how the file was read."""
    return {"relaxed_integers": loaded.model.relaxed_integers, "warnings": loaded.warnings}


def describe_size(model: Model) -> str:
    rows, columns = model.A.shape
    sizes = ((rows, "row"), (columns, "column"), (model.A.nnz, "nonzero"))
    size = ", ".join(terminal.counted(count, noun) for count, noun in sizes)
    return size if model.Q is None else f"{size}, and {model.Q.nnz:,} in Q"
