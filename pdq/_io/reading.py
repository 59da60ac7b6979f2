"""Reads a model or a solution from a path, in whichever format the content has."""

from dataclasses import dataclass
from typing import IO

from pdq._io.lp.reader import LpReader, looks_like_lp
from pdq._io.mps.interpreter import Interpreter
from pdq._io.mps.reader import parse_mps
from pdq._io.records import Claim, ModelRecord
from pdq._io.solution.reader import parse_solution
from pdq._io.text.findings import Fault
from pdq._io.text.paths import AnyPath, format_suffix, path_text
from pdq._io.text.source import label_of, open_source


@dataclass(frozen=True)
class ParsedModel:
    """`label` is what messages call the file."""

    record: ModelRecord
    label: str
    warnings: list[str]
    relaxed_integers: int


def read_model(path: AnyPath) -> ParsedModel:
    name = path_text(path)
    with open_source(name) as source:
        reader = _parsed(source, name)
        record = reader.record()
    label = label_of(name)
    messages = [note.message(label) for note in sorted(reader.notes)]
    return ParsedModel(record, label, messages, reader.relaxed_integers)


def read_solution(path: AnyPath, model: ModelRecord) -> Claim:
    with open_source(path_text(path)) as source:
        return parse_solution(source, model)


def _parsed(source: IO[bytes], name: str) -> Interpreter | LpReader:
    if looks_like_lp(source):
        return LpReader(source)
    try:
        return Interpreter(*parse_mps(source))
    except Fault:
        # The content decides what is read; the extension only explains a failure.
        if format_suffix(name) == ".lp":
            return LpReader(source)
        raise
