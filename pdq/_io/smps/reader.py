"""Reads the three files of a stochastic program."""

from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Generic, TypeVar

from pdq._io.smps.companions import Listed, core_of, looks_like_stoch, looks_like_time, time_file_of
from pdq._io.smps.core import Core
from pdq._io.smps.periods import TimeReader
from pdq._io.smps.records import Periods, Program
from pdq._io.smps.stoch import StochReader
from pdq._io.text.faults import Fault, Note
from pdq._io.text.pasted import Retyping
from pdq._io.text.source import label_of, open_source, opening_of
from pdq._io.text.two_readings import likeliest_reading

Content = TypeVar("Content")


@dataclass(frozen=True)
class ParsedProgram:
    """`label` is what messages call the stoch file. `companions` are the others that were read.

    Those are the core, the time file and, if the user named a list, the stoch file.
    """

    program: Program
    label: str
    warnings: list[str]
    integer_columns: list[str]
    companions: tuple[str, ...]


@dataclass(frozen=True)
class _Reading(Generic[Content]):
    content: Content
    notes: list[Note]
    is_from_pdq: bool = False


def parse_program(
    stoch: IO[bytes], name: str, core_name: str | None, time_name: str | None
) -> ParsedProgram:
    """A fault in the stoch file, which is open, is the caller's to place."""
    core_name, time_name = core_name or core_of(name), time_name or time_file_of(name)
    with open_source(core_name) as source:
        opening = opening_of(source)
        if looks_like_stoch(opening) or looks_like_time(opening):
            raise Fault("this is not in MPS or LP format, as a core file must be")
        core = likeliest_reading(partial(Core, source, core_name))
    with open_source(time_name) as source:
        periods = likeliest_reading(partial(_periods, core, source))
    program = likeliest_reading(partial(_program, core, periods.content, stoch))
    warnings = [
        note.message(label_of(file))
        for file, notes in (
            (core_name, core.notes),
            (time_name, periods.notes),
            (name, program.notes),
        )
        for note in sorted(notes)
    ]
    content, made_integer = program.content
    integers = list(dict.fromkeys([*core.integer_columns, *made_integer]))
    return ParsedProgram(content, label_of(name), warnings, integers, (core_name, time_name))


def parse_listed(listed: Listed, core_name: str | None, time_name: str | None) -> ParsedProgram:
    with open_source(listed.stoch) as stoch:
        names = listed.stoch, core_name or listed.core, time_name or listed.time
        parsed = parse_program(stoch, *names)
    return replace(parsed, companions=(*parsed.companions, listed.stoch))


def _periods(core: Core, source: IO[bytes], retyping: Retyping) -> _Reading[Periods]:
    lines = core.lines_of(source, retyping)
    return _Reading(TimeReader(core, lines).periods(), lines.notes)


def _program(
    core: Core, periods: Periods, source: IO[bytes], retyping: Retyping
) -> _Reading[tuple[Program, list[str]]]:
    """With the columns that the stoch file makes integer."""
    lines = core.lines_of(source, retyping)
    reader = StochReader(core, periods, lines)
    return _Reading((reader.program(), reader.integer_columns()), lines.notes)
