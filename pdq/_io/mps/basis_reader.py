"""Reads a basis in the MPS basis format, by the names of a model."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import IO

import numpy as np

from pdq._core import spelling_hint
from pdq._io.mps.names import free_format_names
from pdq._io.names import given_or_default
from pdq._io.records import BasisRecord, ModelRecord
from pdq._io.solution.text import Lines, is_number, lines_of, shown, unexpected
from pdq._io.text import Fault

# For each code, the column's status and that of the row named after it.
_STATUSES = {
    "XU": ("basic", "upper"),
    "XL": ("basic", "lower"),
    "UL": ("upper", None),
    "LL": ("lower", None),
    "BS": ("basic", None),
}
_CODES = ", ".join(_STATUSES)
# Names with more spaces than this are not looked for.
_MOST_WORDS = 16
_HIGHS_OPENING = re.compile(r"HiGHS(_basis_file)? v\d")


class _Entries:
    """The rows or the columns. A name may be as it was given, or as an MPS file would have it."""

    def __init__(self, kind: str, names: Sequence[str] | None, count: int, status: str) -> None:
        self._kind, self._names = kind, given_or_default(names, count, kind[0].upper())
        self._places = {name: k for k, name in enumerate(free_format_names(kind, self._names)[0])}
        self._places |= {name: k for k, name in enumerate(self._names)}
        self._lines: dict[int, int] = {}
        self.status = np.full(count, status, "U5")

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def put(self, name: str, status: str, line: int) -> None:
        if name not in self._places:
            hint = spelling_hint(name, self._names)
            raise Fault(f"the model has no {self._kind} {shown(name)}{hint}", line)
        k = self._places[name]
        if (first := self._lines.setdefault(k, line)) != line:
            raise Fault(f"{self._kind} {shown(name)} already has a status, from line {first}", line)
        self.status[k] = status


def parse_basis(source: IO[bytes], model: ModelRecord) -> BasisRecord:
    """What the file leaves out is a basic row, or a column at its lower bound."""
    rows = _Entries("row", model.row_names, model.A.shape[0], "basic")
    columns = _Entries("column", model.col_names, model.A.shape[1], "lower")
    for line, text in _records(lines_of(source, sum(model.A.shape))):
        code, rest = [*text.split(None, 1), ""][:2]
        if code.upper() not in _STATUSES or not rest:
            raise unexpected(f"one of {_CODES} and then a column's name", text, line)
        column_status, row_status = _STATUSES[code.upper()]
        column, row = _names_in(rest, columns, rows if row_status else None)
        columns.put(column, column_status, line)
        if row_status and not row:
            raise unexpected(f"a column's and a row's name after {code}", text, line)
        if row_status:
            rows.put(row, row_status, line)
    return BasisRecord(rows.status, columns.status, model.row_names, model.col_names)


def _records(lines: Lines) -> Lines:
    """The lines between NAME, which may be missing, and ENDATA."""
    line, is_first = 0, True
    for line, text in lines:
        if text.startswith(("*", "\\")):
            continue
        word = text.split(None, 1)[0].upper()
        if word == "ENDATA":
            return
        if is_first and _HIGHS_OPENING.match(text):
            raise Fault("this is HiGHS's own basis format, and not the MPS one", line)
        if not (is_first and word == "NAME"):
            yield line, text
        is_first = False
    raise Fault("the file is cut off: there is no ENDATA" if line else "the file is empty", line)


def _names_in(text: str, columns: _Entries, rows: _Entries | None) -> tuple[str, str]:
    """Names may hold spaces, and Clp adds a value. If no reading fits, they are single words."""
    for column, rest in _splits(text):
        if column in columns:
            for row, value in _splits(rest) if rest else [("", "")]:
                if (rows is None or row in rows) and (not value or is_number(value)):
                    return column, row
    words = text.split()
    if len(words) > 3 or (len(words) == 3 and not is_number(words[2])):
        return text, text
    return words[0], "".join(words[1:2])


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each first part that ends with a word, the longest first, with what follows it."""
    yield text, ""
    for gap in reversed(list(islice(re.finditer(r"\s+", text), _MOST_WORDS))):
        yield text[: gap.start()], text[gap.end() :]
