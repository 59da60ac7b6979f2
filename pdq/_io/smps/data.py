"""Which datum of the core each record of a stoch file sets, and to what."""

import math
from array import array
from typing import NamedTuple

import numpy as np

from pdq._core import INFINITE_BOUND, Floats, spelling_hint
from pdq._io.smps.bounds import Bound, ignored_set
from pdq._io.smps.core import FIRST_OTHER_OBJECTIVE, OBJECTIVE, TWO_SIDED, Core
from pdq._io.smps.lines import Lines
from pdq._io.smps.periods import foresight
from pdq._io.smps.records import DATUM, Data, Part, Periods
from pdq._io.text import Fault, Note, decode, quoted

MODES = (b"REPLACE", b"ADD", b"MULTIPLY")
REPLACE, ADD, MULTIPLY = range(3)
# These stand for the core's set, whatever that is called and even if there is none.
_USUAL_SETS = {"RHS": "RHS", "RIGHT": "RHS", "RANGES": "RANGES", "RANGE": "RANGES", "RNG": "RANGES"}
_OTHER_PARTS = (Part.OTHER_COST, Part.OTHER_CONSTANT)
_DESCRIPTIONS = {
    Part.COST: "the cost of column {column!r}",
    Part.ENTRY: "the entry of column {column!r} in row {row!r}",
    Part.RHS: "the right-hand side of row {row!r}",
    Part.RANGE: "the range of row {row!r}",
    Part.COL_LOWER: "the lower bound of column {column!r}",
    Part.COL_UPPER: "the upper bound of column {column!r}",
    Part.CONSTANT: "the objective's constant",
    Part.OTHER_COST: "the entry of column {column!r} in row {row!r}",
    Part.OTHER_CONSTANT: "the right-hand side of row {row!r}",
    Part.IGNORED: "the range of an N row",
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

    def bound_data(self, bound: Bound) -> tuple[int, ...]:
        stage = self._periods.of_columns[bound.column]
        return tuple(self._numbered(part, 0, bound.column, stage) for part in bound.sides)

    def add_bound(self, owner: int, bound: Bound, mode: int) -> None:
        for datum, implied in zip(self.bound_data(bound), bound.sides.values(), strict=True):
            self.add(owner, datum, implied or bound.rest[0], REPLACE if implied else mode)

    def describe(self, datum: int) -> str:
        part, row, column, _ = self._data[datum]
        rows, columns = self._core.row_names or [""], self._core.col_names or [""]
        others = self._core.model.other_objectives
        name = others.names[row] if others and part in _OTHER_PARTS else rows[row]
        return _DESCRIPTIONS[Part(part)].format(row=name, column=columns[column])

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
        return data, self._without_repeats(listing)

    def effect(self, data: Data, datum: np.ndarray, modes: np.ndarray) -> tuple[Floats, Floats]:
        """A written value v makes the datum shift + factor·v. A missing range counts as zero."""
        part, core = data["part"][datum], data["value"][datum]
        core[np.isnan(core)] = 0.0
        sign = np.where(part == Part.COST, self._core.cost_sign, 1.0)
        sign[part == Part.CONSTANT] = self._core.constant_sign
        sign[part == Part.OTHER_CONSTANT] = -1.0
        return np.where(modes == ADD, core, 0.0), np.where(modes == MULTIPLY, core, sign)

    def _find(self, name: bytes, row_word: bytes) -> int:
        section, row = self._section_of(name), self._core.row(row_word, self._lines)
        of_rows, of_columns = self._periods.of_rows, self._periods.of_columns
        last = len(self._periods.names) - 1
        if row < 0 and section == "RANGES":
            self._data.append((Part.IGNORED, 0, 0, last))
            return len(self._data) - 1
        if (other := FIRST_OTHER_OBJECTIVE - row) >= 0:
            if section is not None:
                return self._numbered(Part.OTHER_CONSTANT, other, 0, last)
            return self._numbered(Part.OTHER_COST, other, self._core.columns[decode(name)], last)
        if section is not None and row == OBJECTIVE:
            return self._numbered(Part.CONSTANT, 0, 0, last)
        if section is not None:
            if self._core.stated_rows.kind[row] == TWO_SIDED:
                cause = f"the core's row {quoted(row_word)} has two bounds, so either may be meant"
                raise self._lines.fault(f"{cause}: write it as two rows")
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
        meanings: list[str | None] = [it for it in ("RHS", "RANGES") if core.sets.get(it) == name]
        meanings += [None] if name in core.columns else []
        if len(meanings) > 1:
            both = " and ".join(f"the {each} set" if each else "a column" for each in meanings)
            raise self._lines.fault(f"in the core, {quoted(word)} names {both}: rename one")
        if meanings:
            return meanings[0]
        if name in core.ignored_sets:
            raise self._lines.fault(ignored_set(word))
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
        if (others := model.other_objectives) is not None:
            is_cost, is_constant = (data["part"] == part for part in _OTHER_PARTS)
            values[is_constant] = others.constants[data["row"][is_constant]]
            if is_cost.any():
                values[is_cost] = others.costs[data["row"][is_cost], data["column"][is_cost]]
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
                is_allowed = part in (Part.RANGE, Part.IGNORED) or math.isfinite(value)
            if math.isnan(value) or not is_allowed:
                cause = f"{self.describe(datum)} cannot be {value:g}"
                raise Fault(cause, int(listing.line[k]))

    def _without_repeats(self, listing: Listing) -> Listing:
        """The values that their owner lists again later are dropped."""
        keys = listing.owner.astype(np.int64) * len(self._data) + listing.datum
        order = np.argsort(keys, kind="stable")
        if not len(places := order[np.flatnonzero(np.diff(keys[order]) == 0)]):
            return listing
        k = places.min()
        text = f"{self.describe(listing.datum[k])} is listed again; the last counts"
        self._lines.notes.append(Note(int(listing.line[k]), text, len(places)))
        return Listing(*(np.delete(part, places) for part in listing))
