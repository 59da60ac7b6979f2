"""Writes CPLEX LP format."""

import re
from collections.abc import Iterator
from itertools import pairwise
from operator import add

import numpy as np
from scipy.sparse import coo_array, csr_array, tril

from pdq._io.lp.keywords import FIRST_WORDS, UPPER_SIDE
from pdq._io.names import given_or_default, one_line, renamed, unused_name
from pdq._io.portable import with_other_objectives_as_rows
from pdq._io.records import ModelRecord

_UNWRITABLE = re.compile(r"[\x00-\x20\ud800-\udfff+\-<>=:*^\\\[\]/]")
# Other readers take any name that begins as a number does for one.
_NEEDS_PREFIX = re.compile(r"[\d.;,'%]|inf|nan|$", re.IGNORECASE)
_RESERVED = FIRST_WORDS - {"s"} | {"free", "s.t.", "st.", "sos1", "sos2"}
# GLPK takes no `inf` in a row.
_FREE_ROW_BOUND = -1e30
_TERMS_PER_LINE = 6
# The text of about this many terms is in memory at once.
_BLOCK_TERMS = 1 << 16


class LpWriter:
    """`changes` says what will not read back as it is. `comment` opens the file."""

    def __init__(self, model: ModelRecord, comment: str = "") -> None:
        self._comment = comment
        self.changes: list[str] = []
        self._model = model = with_other_objectives_as_rows(model)
        rows, columns = model.A.shape
        self._rows = self._writable("row", given_or_default(model.row_names, rows, "R"))
        self._columns = self._writable("column", given_or_default(model.col_names, columns, "C"))
        self._column_texts = np.array(self._columns, dtype=object)

    def text(self) -> Iterator[str]:
        model = self._model
        if self._comment:
            yield f"\\{self._comment}\n"
        if model.name:
            yield f"\\Problem name: {one_line(model.name)}\n"
        yield "Maximize\n" if model.maximize else "Minimize\n"
        # Every column appears here, so that they keep their order.
        columns = np.arange(len(model.c))
        yield f" {unused_name('obj', set(self._rows))}:"
        yield "".join(self._terms(model.c, columns, columns))
        if model.Q is not None:
            yield from self._brackets(tril(model.Q))
        yield f" {_signed(model.offset)}\n" if model.offset else "\n"
        yield "Subject To\n"
        yield from self._constraints(csr_array(model.A))
        yield from self._other_constants()
        yield "Bounds\n"
        stated = np.flatnonzero((model.col_lower != 0) | (model.col_upper != np.inf))
        bounds = model.col_lower[stated].tolist(), model.col_upper[stated].tolist()
        yield "".join(map(_bound, self._column_texts[stated], *bounds))
        yield "End\n"

    def _other_constants(self) -> Iterator[str]:
        """Few readers take a constant in a row."""
        if (others := self._model.other_objectives) is not None:
            names = self._rows[-len(others.names) :]
            for name, constant in zip(names, others.constants.tolist(), strict=True):
                if constant:
                    yield f"\\ As an objective, {name} has the constant {_signed(constant)}.\n"

    def _brackets(self, triangle: "coo_array[np.float64]") -> Iterator[str]:
        yield "\n   + ["
        factors = " * " + self._column_texts
        for first in range(0, triangle.nnz, _BLOCK_TERMS):
            block = slice(first, first + _BLOCK_TERMS)
            rows, columns, values = triangle.row[block], triangle.col[block], triangle.data[block]
            values = np.where(rows == columns, values, 2 * values)
            terms = self._terms(values, columns, first + np.arange(len(rows)))
            yield "".join(map(add, terms, np.where(rows == columns, " ^2", factors[rows])))
        yield " ] / 2"

    def _constraints(self, A: "csr_array[np.float64]") -> Iterator[str]:
        lower, upper = self._model.row_lower.tolist(), self._model.row_upper.tolist()
        starts, first, taken = A.indptr.tolist(), 0, set(self._rows)
        empty = f" +0 {self._columns[0]}" if self._columns else ""
        while first < A.shape[0]:
            last = max(int(A.indptr.searchsorted(starts[first] + _BLOCK_TERMS)) - 1, first + 1)
            block, part = A[first:last], slice(first, last)
            places = np.arange(block.nnz) - np.repeat(block.indptr[:-1], np.diff(block.indptr))
            terms = self._terms(block.data, block.indices, places)
            ends = pairwise(block.indptr.tolist())
            sums = ("".join(terms[begin:end]) or empty for begin, end in ends)
            rows = zip(self._rows[part], sums, lower[part], upper[part], strict=True)
            yield "".join(_row(*row, taken) for row in rows)
            first = last

    def _terms(self, values: np.ndarray, columns: np.ndarray, places: np.ndarray) -> list[str]:
        distinct, which = np.unique(values, return_inverse=True)
        numbers = np.array([f" {_signed(value)} " for value in distinct.tolist()], dtype=object)
        terms = numbers[which] + self._column_texts[columns]
        is_first_on_line = (places % _TERMS_PER_LINE == 0) & (places > 0)
        terms[is_first_on_line] = "\n  " + terms[is_first_on_line]
        return list(terms)

    def _writable(self, what: str, names: list[str]) -> list[str]:
        stems = {}
        for k, name in enumerate(names):
            new = _UNWRITABLE.sub(lambda found: {"[": "(", "]": ")"}.get(found[0], "_"), name)
            if _NEEDS_PREFIX.match(new) or new.lower() in _RESERVED:
                new = f"_{new}"
            if new != name:
                stems[k] = new
        written, changes = renamed(names, stems, f"LP format cannot hold the {what}")
        self.changes += changes
        return written


def _row(name: str, terms: str, lower: float, upper: float, taken: set[str]) -> str:
    """HiGHS reads no ranged row, so that is written as two."""
    if lower == upper:
        return f" {name}:{terms} = {_signed(lower)}\n"
    if upper == np.inf:
        return f" {name}:{terms} >= {_signed(max(lower, _FREE_ROW_BOUND))}\n"
    if lower == -np.inf:
        return f" {name}:{terms} <= {_signed(upper)}\n"
    twin = unused_name(name + UPPER_SIDE, taken)
    return f" {name}:{terms} >= {_signed(lower)}\n {twin}:{terms} <= {_signed(upper)}\n"


def _bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {_signed(lower)}\n"
    if lower == -np.inf and upper == np.inf:
        return f" {name} free\n"
    return f" {_signed(lower)} <= {name} <= {_signed(upper)}\n"


def _signed(value: float) -> str:
    return f"{value + 0.0:+}".removesuffix(".0")
