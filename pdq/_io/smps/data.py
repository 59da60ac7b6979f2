"""Which datum of the core each record of a stoch file sets, and to what."""

import math
from array import array
from typing import NamedTuple

import numpy as np

from pdq._core._canonical import INFINITE_BOUND
from pdq._core.arrays import Floats
from pdq._core.names import spelling_hint
from pdq._io.smps.core import DROPPED, OBJECTIVE, Core
from pdq._io.smps.lines import Fields, Lines
from pdq._io.smps.periods import foresight
from pdq._io.smps.records import DATUM, Data, Part, Periods
from pdq._io.text._number import number_of
from pdq._io.text.findings import Fault
from pdq._io.text.source import decode, quoted

MODES = (b"REPLACE", b"ADD", b"MULTIPLY")
REPLACE, ADD, MULTIPLY = range(3)
BOUND_PARTS = {
    b"UP": (Part.COL_UPPER,),
    b"UI": (Part.COL_UPPER,),
    b"LO": (Part.COL_LOWER,),
    b"LI": (Part.COL_LOWER,),
    b"FX": (Part.COL_LOWER, Part.COL_UPPER),
}
# These stand for the core's set, whatever that is called and even if there is none.
_USUAL_SETS = {"RHS": "RHS", "RIGHT": "RHS", "RANGES": "RANGES", "RANGE": "RANGES", "RNG": "RANGES"}
_DESCRIPTIONS = {
    Part.COST: "the cost of column {column!r}",
    Part.ENTRY: "the entry of column {column!r} in row {row!r}",
    Part.RHS: "the right-hand side of row {row!r}",
    Part.RANGE: "the range of row {row!r}",
    Part.COL_LOWER: "the lower bound of column {column!r}",
    Part.COL_UPPER: "the upper bound of column {column!r}",
    Part.CONSTANT: "the objective's constant",
    Part.DROPPED: "a datum of an N row",
}


class Listing(NamedTuple):
    """The values that a file lists. Each `owner` is a scenario or a realization."""

    owner: np.ndarray
    datum: np.ndarray
    value: Floats
    line: np.ndarray


class Catalogue:
    """Numbers the random data as the file names them, and collects their values."""

    def __init__(self, core: Core, periods: Periods, lines: Lines) -> None:
        self._core, self._periods, self._lines = core, periods, lines
        self._by_words: dict[tuple[bytes, bytes], int] = {}
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._data: list[tuple[int, int, int, int]] = []
        self._owners, self._listed, self._modes = array("i"), array("i"), array("b")
        self._values, self._value_lines = array("d"), array("q")

    def add(self, owner: int, datum: int, word: bytes, mode: int) -> None:
        self._values.append(self._lines.value(word))
        self._owners.append(owner)
        self._listed.append(datum)
        self._modes.append(mode)
        self._value_lines.append(self._lines.number)

    def datum(self, name: bytes, row: bytes) -> int:
        """`name` is a column's, or that of the set of right-hand sides or of ranges."""
        if (known := self._by_words.get((name, row))) is None:
            known = self._by_words[name, row] = self._find(name, row)
        return known

    def is_bound(self, fields: Fields) -> bool:
        return fields[0].upper() in BOUND_PARTS and not self.is_entry(fields)

    def is_entry(self, fields: Fields) -> bool:
        """A column may have the name of a code, such as SC or UP."""
        core = self._core
        return decode(fields[0]) in core.columns and decode([*fields, b""][1]) in core.rows

    def bounds(self, fields: Fields) -> tuple[tuple[int, ...], Fields]:
        """The data of a bound's record, and its fields from the value on."""
        core, names = self._core, [decode(field) for field in [*fields, b"", b""][1:3]]
        counted = core.sets.get("BOUNDS")
        at = 1 if names[0] in core.columns and names[0] != counted else 2
        if at == 1 and names[1] in core.columns and math.isnan(number_of(fields[2])):
            at = 2
        if len(fields) < at + 2:
            raise self._lines.unexpected("a bound type, a set name, a column and a value")
        column = core.column(fields[at], self._lines)
        stage, parts = self._periods.of_columns[column], BOUND_PARTS[fields[0].upper()]
        return tuple(self._numbered(part, 0, column, stage) for part in parts), fields[at + 1 :]

    def stage_of(self, datum: int) -> int:
        return self._data[datum][3]

    def describe(self, datum: int) -> str:
        part, row, column, _ = self._data[datum]
        rows, columns = self._core.row_names or [""], self._core.col_names or [""]
        return _DESCRIPTIONS[Part(part)].format(row=rows[row], column=columns[column])

    def finish(self) -> tuple[Data, Listing]:
        """The data with the core's values, and the listed values as they act on those."""
        data = np.array([(*datum, 0.0) for datum in self._data], DATUM)
        data["value"] = self._core_values(data)
        datum, modes = np.array(self._listed, np.int32), np.array(self._modes)
        shift, factor = self.effect(data, datum, modes)
        with np.errstate(all="ignore"):
            values = shift + factor * np.array(self._values)
        listing = Listing(np.array(self._owners), datum, values, np.array(self._value_lines))
        self._require_meaningful(data, listing)
        return data, listing

    def effect(self, data: Data, datum: np.ndarray, modes: np.ndarray) -> tuple[Floats, Floats]:
        """A written value v makes the datum shift + factor·v. A missing range counts as zero."""
        part, core = data["part"][datum], data["value"][datum]
        core[np.isnan(core)] = 0.0
        sign = np.where(part == Part.COST, self._core.cost_sign, 1.0)
        sign[part == Part.CONSTANT] = self._core.constant_sign
        return np.where(modes == ADD, core, 0.0), np.where(modes == MULTIPLY, core, sign)

    def _find(self, name: bytes, row_word: bytes) -> int:
        section, row = self._section_of(name), self._core.row(row_word, self._lines)
        of_rows, of_columns = self._periods.of_rows, self._periods.of_columns
        last = len(self._periods.names) - 1
        if row == DROPPED or (row == OBJECTIVE and section == "RANGES"):
            self._data.append((Part.DROPPED, 0, 0, last))
            return len(self._data) - 1
        if section is not None and row == OBJECTIVE:
            return self._numbered(Part.CONSTANT, 0, 0, last)
        if section is not None:
            part = Part.RHS if section == "RHS" else Part.RANGE
            return self._numbered(part, row, 0, of_rows[row])
        column = self._core.columns[decode(name)]
        if row == OBJECTIVE:
            return self._numbered(Part.COST, 0, column, of_columns[column])
        if of_rows[row] < of_columns[column]:
            early, late = (self._periods.names[k] for k in (of_rows[row], of_columns[column]))
            raise self._lines.fault(foresight(decode(row_word), early, decode(name), late))
        return self._numbered(Part.ENTRY, row, column, of_rows[row])

    def _section_of(self, word: bytes) -> str | None:
        """The one whose set it names; None for a column."""
        core, name = self._core, decode(word)
        meanings: list[str | None] = [
            section for section in ("RHS", "RANGES") if core.sets.get(section) == name
        ]
        meanings += [None] if name in core.columns else []
        if len(meanings) > 1:
            both = " and ".join(f"the {each} set" if each else "a column" for each in meanings)
            raise self._lines.fault(f"in the core, {quoted(word)} names {both}: rename one")
        if meanings:
            return meanings[0]
        if name.upper() in _USUAL_SETS:
            return _USUAL_SETS[name.upper()]
        if "RHS" not in core.sets and name.upper().startswith("RHS"):
            return "RHS"
        hint = spelling_hint(name, [*core.sets.values(), *core.col_names])
        cause = f"{quoted(word)} is no column of the core, nor its first RHS or RANGES set{hint}"
        raise self._lines.fault(cause)

    def _numbered(self, part: Part, row: int, column: int, stage: int) -> int:
        number = self._numbers.setdefault((part, row, column), len(self._data))
        if number == len(self._data):
            self._data.append((part, row, column, int(stage)))
        return number

    def _core_values(self, data: Data) -> Floats:
        model, stated, values = self._core.model, self._core.stated_rows, np.zeros(len(data))
        for part, vector, index in (
            (Part.COST, model.c, "column"),
            (Part.COL_LOWER, model.col_lower, "column"),
            (Part.COL_UPPER, model.col_upper, "column"),
            (Part.RHS, stated.rhs, "row"),
            (Part.RANGE, stated.range, "row"),
        ):
            values[data["part"] == part] = vector[data[index][data["part"] == part]]
        values[data["part"] == Part.CONSTANT] = model.offset
        if (is_entry := data["part"] == Part.ENTRY).any():
            values[is_entry] = model.A[data["row"][is_entry], data["column"][is_entry]]
        return values

    def _require_meaningful(self, data: Data, listing: Listing) -> None:
        """Only a bound may be infinite, and only on the side where it then restricts nothing."""
        for k in np.flatnonzero(~(np.abs(listing.value) < INFINITE_BOUND)).tolist():
            value, datum = listing.value[k], listing.datum[k]
            part, row = data["part"][datum], data["row"][datum]
            if part == Part.RHS:
                kind = chr(self._core.stated_rows.kind[row])
                is_allowed = kind == ("L" if value > 0 else "G")
            elif part in (Part.COL_LOWER, Part.COL_UPPER):
                is_allowed = (part == Part.COL_UPPER) == (value > 0)
            else:
                is_allowed = part in (Part.RANGE, Part.DROPPED) or math.isfinite(value)
            if math.isnan(value) or not is_allowed:
                cause = f"{self.describe(datum)} cannot be {value:g}"
                raise Fault(cause, int(listing.line[k]))


def repeated(listing: Listing, data_count: int) -> np.ndarray:
    """The places of the values that their owner lists again later."""
    keys = listing.owner.astype(np.int64) * data_count + listing.datum
    order = np.argsort(keys, kind="stable")
    return order[np.flatnonzero(np.diff(keys[order]) == 0)]
