"""A core file: its model, and the names by which the other two files refer to it."""

from typing import IO

import numpy as np

from pdq._core import spelling_hint, with_infinities
from pdq._io.lp.reader import LpReader
from pdq._io.model_file import parse_model
from pdq._io.mps._parser import Section
from pdq._io.mps.interpreter import Interpreter
from pdq._io.mps.rows import RowRecords
from pdq._io.records import ModelRecord
from pdq._io.smps.lines import Fields, Lines
from pdq._io.text import Reading, Retyping, decode, opening_of, quoted

# In place of a row's index. The other N rows count down from the second.
OBJECTIVE = -1
FIRST_OTHER_OBJECTIVE = -2
# The kind of a row in LP format that has two bounds. Neither is its right-hand side.
TWO_SIDED = ord("R")


class Core(Reading):
    """The model of an MPS or LP file.

    Attributes:
        sets: The name of the RHS set and of the RANGES set that count, if they have names.
        bound_sets: The names of the BOUNDS sets that count.
        ignored_sets: The names of those that do not, in any section.
        last_bounds: The type of each column's last bound, or empty.
        cost_sign, constant_sign: What turns the costs and the objective's right-hand side, as
            written, into the model's.
    """

    def __init__(self, source: IO[bytes], name: str, retyping: Retyping) -> None:
        reader = parse_model(source, name, opening_of(source), retyping)
        self.model, self.integer_columns = reader.record(), reader.integer_columns()
        self.notes, self.is_from_pdq = reader.notes, reader.is_from_pdq
        self.row_names, self.col_names = self.model.row_names or [], self.model.col_names or []
        self.sets: dict[str, str] = {}
        self.bound_sets: list[str] = []
        self.ignored_sets: set[str] = set()
        self.last_bounds = np.zeros(len(self.col_names), "S2")
        self.cost_sign, self.constant_sign = 1.0, -1.0
        if isinstance(reader, LpReader):
            self.stated_rows = _stated_in_lp_format(self.model)
        else:
            self._take_mps_terms(reader)
        others, objective = self.model.other_objectives, reader.objective_name()
        self.columns = {name: j for j, name in enumerate(self.col_names)}
        self.rows = {} if objective is None else {objective: OBJECTIVE}
        for k, other in enumerate(others.names if others else ()):
            self.rows[other] = FIRST_OTHER_OBJECTIVE - k
        self.rows |= {name: i for i, name in enumerate(self.row_names)}

    def lines_of(self, source: IO[bytes], retyping: Retyping) -> Lines:
        names = {*self.rows, *self.columns, *self.sets.values(), *self.bound_sets}
        return Lines(source, retyping, names, is_fixed=any(" " in name for name in names))

    def row(self, word: bytes, lines: Lines) -> int:
        return _find("row", self.rows, word, lines)

    def column(self, word: bytes, lines: Lines) -> int:
        return _find("column", self.columns, word, lines)

    def is_entry(self, fields: Fields) -> bool:
        """A column may have the name of a code, such as SC or UP."""
        return decode(fields[0]) in self.columns and decode([*fields, b""][1]) in self.rows

    def _take_mps_terms(self, reader: Interpreter) -> None:
        self.stated_rows, self.last_bounds = reader.constraints(), reader.last_bounds()
        self.cost_sign = -1.0 if reader.outline.costs_are_negated else 1.0
        self.constant_sign = 1.0 if reader.outline.origin.states_constant_as_is else -1.0
        for section in (Section.RHS, Section.RANGES, Section.BOUNDS):
            counted, ignored = reader.set_names[section]
            named = [decode(name) for name in counted if name]
            self.ignored_sets.update(map(decode, ignored))
            if section == Section.BOUNDS:
                self.bound_sets = named
            elif named:
                self.sets[section.name] = named[0]


def _stated_in_lp_format(model: ModelRecord) -> RowRecords:
    lower, upper = with_infinities(model.row_lower), with_infinities(model.row_upper)
    cases = [lower == upper, upper == np.inf, lower == -np.inf]
    kind = np.select(cases, list(b"EGL"), TWO_SIDED).astype(np.uint8)
    return RowRecords(kind, np.where(kind == ord("L"), upper, lower), np.full(len(kind), np.nan))


def _find(kind: str, places: dict[str, int], word: bytes, lines: Lines) -> int:
    name = decode(word)
    if name not in places:
        raise lines.fault(f"the core has no {kind} {quoted(word)}{spelling_hint(name, [*places])}")
    return places[name]
