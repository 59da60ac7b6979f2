"""Reads the three files of a stochastic program."""

from dataclasses import dataclass, replace
from functools import partial
from typing import IO

from pdq._io.smps.companions import core_of, looks_like_stoch, looks_like_time, time_file_of
from pdq._io.smps.core import Core
from pdq._io.smps.periods import TimeReader
from pdq._io.smps.records import Program
from pdq._io.smps.stoch import StochReader
from pdq._io.text import Fault, label_of, likeliest_reading, open_source, opening_of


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
        time = likeliest_reading(partial(TimeReader, core, source))
    read = likeliest_reading(partial(StochReader, core, time.periods, stoch))
    warnings = core.warnings(core_name) + time.warnings(time_name) + read.warnings(name)
    integers = list(dict.fromkeys([*core.integer_columns, *read.integer_columns]))
    return ParsedProgram(read.program, label_of(name), warnings, integers, (core_name, time_name))


def parse_listed(listed: list[str], core_name: str | None, time_name: str | None) -> ParsedProgram:
    core, time, stoch = listed
    with open_source(stoch) as source:
        parsed = parse_program(source, stoch, core_name or core, time_name or time)
    return replace(parsed, companions=(*parsed.companions, stoch))
