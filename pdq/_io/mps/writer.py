"""Writes MPS that reads back as the same model.

Each line holds one value, on the fixed format's grid for as long as names and numbers fit it.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import tril

from pdq._core import Floats
from pdq._io.mps.names import FIXED_NAME_WIDTH, free_format_names, need_fixed_format
from pdq._io.mps.origin import SEVERAL_OBJECTIVES
from pdq._io.mps.rows import StatedRows
from pdq._io.names import given_or_default, one_line, unused_name
from pdq._io.portable import with_other_objectives_as_rows
from pdq._io.records import ModelRecord
from pdq._io.text.faults import first_of

# Python strings, which NumPy can gather by index without a Python loop.
Texts = NDArray[np.object_]

_FIXED_NUMBER_WIDTH = 12
# The text of this many lines is in memory at once.
_BLOCK_LINES = 1 << 16


class MpsWriter:
    """Decides everything that can fail or change first; `changes` says what will not read back."""

    def __init__(self, model: ModelRecord, comment: str = "") -> None:
        others, model = model.other_objectives, with_other_objectives_as_rows(model)
        rows, columns = model.A.shape
        self._comment = comment
        self.changes: list[str] = []
        self._model = model
        self._row_names = given_or_default(model.row_names, rows, "R")
        self._col_names = given_or_default(model.col_names, columns, "C")
        self._rows = StatedRows(model.row_lower, model.row_upper, self._row_names)
        if (inexact := self._rows.inexact).any():
            name = self._row_names[inexact.argmax()]
            change = f"no MPS range gives both bounds of row {name!r}; one moves in its last digit"
            self.changes.append(first_of(int(inexact.sum()), change))
        if others is not None:
            last = slice(rows - len(others.names), None)
            self._rows.kinds[last], self._rows.rhs[last] = "N", -others.constants
            # Among several, the objective's name says which it is.
            self._row_names = [*self._row_names, unused_name(others.chosen, set(self._row_names))]
        if not (need_fixed_format(self._row_names + self._col_names) and self._numbers_fit_fixed()):
            self._row_names, row_changes = free_format_names("row", self._row_names)
            self._col_names, col_changes = free_format_names("column", self._col_names)
            self.changes += row_changes + col_changes
        self._name = one_line(model.name)
        if self._name != model.name:
            self.changes.append(f"the model's name {model.name!r} is written as {self._name!r}")
        # HiGHS takes a set name that is also a row's or a column's to be absent.
        self._taken = {*self._row_names, *self._col_names}
        self._objective = self._row_names.pop() if others else unused_name("OBJ", self._taken)
        self._row_fields = _fields([*self._row_names, self._objective])
        self._col_fields = _fields(self._col_names)

    def text(self) -> Iterator[str]:
        if self._comment:
            yield f"*{self._comment}\n"
        yield f"NAME          {self._name}".rstrip(" ") + "\n"
        if self._model.maximize:
            yield "OBJSENSE\n    MAX\n"
        yield f"ROWS\n{SEVERAL_OBJECTIVES}\n" if self._model.other_objectives else "ROWS\n"
        yield f" N  {self._objective}\n"
        kinds = self._rows.kinds.tolist()
        yield "".join(map(" {}  {}\n".format, kinds, self._row_names))
        yield "COLUMNS\n"
        yield from self._columns()
        yield "RHS\n"
        yield from self._vector("RHS", np.append(self._rows.rhs, -self._model.offset))
        if self._rows.ranges.any():
            yield "RANGES\n"
            yield from self._vector("RNG", self._rows.ranges)
        if bounds := "".join(self._bounds()):
            yield "BOUNDS\n"
            yield bounds
        if self._model.Q is not None:
            yield "QUADOBJ\n"
            lower, fields = tril(self._model.Q), self._col_fields
            yield from _lines("    " + fields, lower.col, fields, lower.row, lower.data)
        yield "ENDATA\n"

    def _columns(self) -> Iterator[str]:
        c, A = self._model.c, self._model.A
        counts = np.diff(A.indptr)
        # A column exists only through its entries, so an empty one states its zero cost.
        costed = (c != 0) | (counts == 0)
        starts = A.indptr[:-1][costed]
        rows = np.insert(A.indices, starts, A.shape[0])
        values = np.insert(A.data, starts, c[costed])
        columns = np.repeat(np.arange(len(c)), counts + costed)
        return _lines("    " + self._col_fields, columns, self._row_fields, rows, values)

    def _vector(self, stem: str, values: Floats) -> Iterator[str]:
        rows = np.flatnonzero(values)
        opening = "    " + _fields([unused_name(stem, self._taken)])
        return _lines(opening, np.zeros_like(rows), self._row_fields, rows, values[rows])

    def _bounds(self) -> Iterator[str]:
        lower, upper = self._model.col_lower, self._model.col_upper
        set_field = _fields([unused_name("BND", self._taken)])[0]
        stated = (lower != 0) | (upper != np.inf)
        for column, low, high in zip(
            self._col_fields[stated], lower[stated].tolist(), upper[stated].tolist(), strict=True
        ):
            for kind, value in _bound_records(low, high):
                yield f" {kind} {set_field}{column}{value}".rstrip(" ") + "\n"

    def _numbers_fit_fixed(self) -> bool:
        model, rows = self._model, self._rows
        vectors = (model.c, model.A.data, model.col_lower, model.col_upper, rows.rhs, rows.ranges)
        quadratic = np.empty(0) if model.Q is None else model.Q.data
        values = np.unique(np.concatenate([*vectors, quadratic, [-model.offset]]))
        return all(len(_number(value)) <= _FIXED_NUMBER_WIDTH for value in values.tolist())


def _bound_records(lower: float, upper: float) -> Iterator[tuple[str, str]]:
    if lower == upper:
        yield "FX", _number(lower)
    elif lower == -np.inf and upper == np.inf:
        yield "FR", ""
    else:
        if lower == -np.inf:
            yield "MI", ""
        elif lower != 0 or upper < 0:
            # Left unstated, a zero would turn into -infinity beside a negative upper bound.
            yield "LO", _number(lower)
        if upper != np.inf:
            yield "UP", _number(upper)


def _fields(names: list[str]) -> Texts:
    return np.array([name.ljust(FIXED_NAME_WIDTH) + "  " for name in names], dtype=object)


def _lines(
    openings: Texts,
    opening_of: NDArray[np.integer],
    keys: Texts,
    key_of: NDArray[np.integer],
    values: Floats,
) -> Iterator[str]:
    """Line k is openings[opening_of[k]], keys[key_of[k]] and values[k]."""
    for start in range(0, len(values), _BLOCK_LINES):
        block = slice(start, start + _BLOCK_LINES)
        # Models repeat few values many times, and formatting is the slow step.
        distinct, which = np.unique(values[block], return_inverse=True)
        numbers = np.array([_number(value) + "\n" for value in distinct.tolist()], dtype=object)
        parts = np.column_stack([openings[opening_of[block]], keys[key_of[block]], numbers[which]])
        yield "".join(parts.ravel().tolist())


def _number(value: float) -> str:
    """The fewest digits that read back as `value`."""
    text = repr(value + 0.0).removesuffix(".0")
    if len(text) > _FIXED_NUMBER_WIDTH and text.startswith(("0.", "-0.")):
        return text.replace("0.", ".", 1)
    return text
