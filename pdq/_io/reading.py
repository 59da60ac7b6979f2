"""Reads a model, a solution or a basis from a path, in whichever format the content has."""

from dataclasses import dataclass
from functools import partial
from typing import IO

from pdq._io.model_file import parse_model
from pdq._io.mps.basis_reader import parse_basis
from pdq._io.mps.origin import PulpSign
from pdq._io.portable import with_constant_restored
from pdq._io.records import BasisRecord, ModelRecord, ReadClaim
from pdq._io.smps.companions import STOCH, listed_files, looks_like_stoch, looks_like_time
from pdq._io.smps.reader import ParsedProgram, parse_listed, parse_program
from pdq._io.solution.reader import parse_solution
from pdq._io.text import Fault, Reading, label_of, likeliest_reading, open_source, opening_of
from pdq._io.text.limits import LimitFault
from pdq._io.text.pasted import Retyping
from pdq._io.text.paths import AnyPath, format_suffix, path_text


@dataclass(frozen=True)
class ParsedModel:
    """`label` is what messages call the file."""

    record: ModelRecord
    label: str
    warnings: list[str]
    integer_columns: list[str]
    pulp_sign: PulpSign | None


class _ModelReading(Reading):
    def __init__(self, source: IO[bytes], name: str, opening: bytes, retyping: Retyping) -> None:
        reader = parse_model(source, name, opening, retyping)
        self.record = with_constant_restored(reader.record(), opening)
        self.integer_columns, self.pulp_sign = reader.integer_columns(), reader.pulp_sign
        self.notes, self.is_from_pdq = reader.notes, reader.is_from_pdq


def read_model(
    path: AnyPath, core: AnyPath | None = None, time: AnyPath | None = None
) -> ParsedModel | ParsedProgram:
    """`core` and `time` are for a stochastic program, which finds them if they are None."""
    name = path_text(path)
    companions = [None if each is None else path_text(each) for each in (core, time)]
    with open_source(name) as source:
        opening = opening_of(source)
        if looks_like_stoch(opening):
            return parse_program(source, name, *companions)
        if listed := listed_files(name, source, opening):
            return parse_listed(listed, *companions)
        if looks_like_time(opening):
            raise Fault("this is the time file of a stochastic program: give its stoch file")
        try:
            reading = likeliest_reading(partial(_ModelReading, source, name, opening))
        except Fault as fault:
            if format_suffix(name) in STOCH and not isinstance(fault, LimitFault):
                return parse_program(source, name, *companions)
            raise
    label, messages = label_of(name), reading.warnings(name)
    return ParsedModel(reading.record, label, messages, reading.integer_columns, reading.pulp_sign)


def read_solution(path: AnyPath, model: ModelRecord) -> ReadClaim:
    with open_source(path_text(path)) as source:
        return parse_solution(source, model)


def read_basis(path: AnyPath, model: ModelRecord) -> BasisRecord:
    with open_source(path_text(path)) as source:
        return parse_basis(source, model)
