"""The records of a stoch file that set a column's bounds."""

import math
from typing import NamedTuple

from pdq._core import spelling_hint
from pdq._io.smps.core import Core
from pdq._io.smps.lines import Fields, Lines
from pdq._io.smps.records import Part
from pdq._io.text import decode, quoted
from pdq._io.text._number import number_of

EXPECTED = "a bound type, a set name, a column and a value"

# The bounds that each type sets, with their values if the type itself gives them.
_TYPES: dict[bytes, dict[Part, bytes | None]] = {
    b"UP": {Part.COL_UPPER: None},
    b"UI": {Part.COL_UPPER: None},
    b"LO": {Part.COL_LOWER: None},
    b"LI": {Part.COL_LOWER: None},
    b"FX": {Part.COL_LOWER: None, Part.COL_UPPER: None},
    b"MI": {Part.COL_LOWER: b"-inf"},
    b"PL": {Part.COL_UPPER: b"inf"},
    b"FR": {Part.COL_LOWER: b"-inf", Part.COL_UPPER: b"inf"},
    b"BV": {Part.COL_LOWER: b"0", Part.COL_UPPER: b"1"},
}
_INTEGER_TYPES = (b"UI", b"LI", b"BV")
# Where the core names no set, these stand for its bounds.
_USUAL_SETS = ("BND", "BOUND")


class Bound(NamedTuple):
    """`rest` has the record's fields after the column."""

    column: int
    sides: dict[Part, bytes | None]
    rest: Fields

    @property
    def needs_value(self) -> bool:
        return None in self.sides.values()


class BoundRecords:
    """`integer_columns` are those that a record has made integer."""

    def __init__(self, core: Core, lines: Lines) -> None:
        self._core, self._lines = core, lines
        self._sets = set(core.bound_sets)
        self._sets_in_a_rows_place = {it.encode() for it in self._sets - core.rows.keys()}
        self.integer_columns: set[int] = set()

    def bound(self, fields: Fields) -> Bound | None:
        """None if it is another kind of record."""
        if len(fields[0]) == 2 and fields[0].upper() in _TYPES and not self._core.is_entry(fields):
            return self._typed(fields)
        if len(fields) > 2 and fields[1] in self._sets_in_a_rows_place:
            return self._untyped(fields)
        return None

    def _typed(self, fields: Fields) -> Bound:
        core, kind = self._core, fields[0].upper()
        first, second = (decode(field) for field in [*fields, b"", b""][1:3])
        lacks_set = first in core.columns and first not in self._sets
        if lacks_set and second in core.columns and math.isnan(number_of(fields[2])):
            lacks_set = False
        at = 1 if lacks_set else 2
        if len(fields) <= at + (None in _TYPES[kind].values()):
            raise self._lines.unexpected(EXPECTED)
        column = core.column(fields[at], self._lines)
        if not lacks_set:
            self._require_counted(fields[1])
        if kind in _INTEGER_TYPES:
            self.integer_columns.add(column)
        return Bound(column, _TYPES[kind], fields[at + 1 :])

    def _untyped(self, fields: Fields) -> Bound:
        """mpi-sppy's `column set value` has the type of the column's last bound, or else UP."""
        column = self._core.column(fields[0], self._lines)
        kind = bytes(self._core.last_bounds[column]) or b"UP"
        if None not in _TYPES[kind].values():
            cause = f"the core's bound on {quoted(fields[0])} is {decode(kind)}, which has no value"
            raise self._lines.fault(f"{cause}: begin this record with UP or LO and the set's name")
        return Bound(column, _TYPES[kind], fields[2:])

    def _require_counted(self, word: bytes) -> None:
        name = decode(word)
        if name in self._sets:
            return
        if name in self._core.ignored_sets:
            raise self._lines.fault(ignored_set(word))
        if self._sets or not name.upper().startswith(_USUAL_SETS):
            hint = spelling_hint(name, self._core.bound_sets)
            raise self._lines.fault(f"the core has no BOUNDS set {quoted(word)}{hint}")


def ignored_set(word: bytes) -> str:
    return f"the core's set {quoted(word)} is not read, since another comes first in its section"
