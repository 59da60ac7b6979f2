"""Reads CPLEX LP format: its sections, and the model that its records state."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import IO

import numpy as np
from scipy.sparse import coo_array

from pdq._core.validation import with_infinities
from pdq._io.lp import keywords
from pdq._io.lp._parser import LpParser, Section, StrayText
from pdq._io.lp.keywords import FIRST_WORDS, REFUSED, SPELLINGS, UPPER_SIDE
from pdq._io.names import unused_name
from pdq._io.records import ModelRecord
from pdq._io.text import limits
from pdq._io.text.findings import Fault, Note, relaxed_integers_note
from pdq._io.text.source import decode, line_chunks

_SECTIONS = dict.fromkeys(REFUSED, Section.UNSUPPORTED) | {
    keywords.OBJECTIVE: Section.OBJECTIVE,
    keywords.ROWS: Section.ROWS,
    keywords.BOUNDS: Section.BOUNDS,
    keywords.GENERAL: Section.GENERAL,
    keywords.BINARY: Section.BINARY,
    keywords.END: Section.ENDED,
}
_HEADER = re.compile(
    rb"(%s)(?=\s|$)" % "|".join(map(re.escape, SPELLINGS)).replace(r"\ ", r"\s+").encode(), re.I
)
# What follows a row or a column that has a keyword's name.
_AFTER_A_NAME = re.compile(rb"\s*([:<>=]|free\b)", re.I)
_OPENING = re.compile(rb"\s*(\\|/[*/]|(min|max)[a-z]*(\s|:)|s(ubject|uch)\s|s\.?t\.?\s)", re.I)
_LP_SOLVE = re.compile(rb"\s*(/[*/]|(min|max)[a-z]*\s*:)", re.I)
_MODEL_NAME = re.compile(rb"^\\\s*Problem name\s*: *(.*)$", re.M)


def looks_like_lp(source: IO[bytes]) -> bool:
    with suppress(Fault):  # The reader will meet it again, and know its line.
        return bool(_OPENING.match(next(line_chunks(source), b"")))
    return False


class LpReader:
    def __init__(self, source: IO[bytes]) -> None:
        self._maximize, self._refused, self._name = False, "", ""
        self._parser = parser = LpParser([word.encode() for word in FIRST_WORDS], self._header)
        self.notes: list[Note] = []
        try:
            for chunk in line_chunks(source, limits.LP_LINE_BYTES):
                if parser.line == 0:
                    self._read_opening(chunk)
                parser.feed(chunk)
        except StrayText as stray:
            self._explain(stray)
        except Fault as fault:
            raise Fault(fault.cause, fault.line or parser.line + 1) from None
        if parser.section != Section.ENDED:
            raise Fault("the file is cut off: there is no End", parser.line)
        self._entries, self._rows, self._columns = parser.records()
        self.relaxed_integers = int(np.count_nonzero(self._columns["mark"]))

    def record(self) -> ModelRecord:
        entries, rows, columns = self._entries, self._rows, self._columns
        # The objective comes first.
        costs, terms = np.split(entries, [np.count_nonzero(entries["row"] < 0)])
        names = decode(self._parser.column_names.lines()).split("\n")[:-1]
        if self.relaxed_integers:
            first = names[np.flatnonzero(columns["mark"])[0]]
            self.notes.append(relaxed_integers_note(self.relaxed_integers, first))
        is_binary = columns["mark"] == Section.BINARY
        A = coo_array((terms["value"], (terms["row"], terms["column"])), (len(rows), len(names)))
        model = ModelRecord(
            c=np.bincount(costs["column"], costs["value"], len(columns)).astype(float),
            A=A.tocsc(),
            row_lower=rows["lower"],
            row_upper=rows["upper"],
            col_lower=np.where(is_binary, np.maximum(columns["lower"], 0), columns["lower"]),
            col_upper=np.where(is_binary, np.minimum(columns["upper"], 1), columns["upper"]),
            offset=self._parser.offset,
            maximize=self._maximize,
            name=self._name,
            row_names=self._row_names(),
            col_names=names,
        )
        return _with_ranges_joined(model)

    def _row_names(self) -> list[str]:
        labels = decode(self._parser.row_names.lines()).split("\n")[:-1]
        if len(labels) == len(self._rows):
            return labels
        taken = set(labels)
        return [
            labels[mark] if mark >= 0 else _unnamed(f"R{i + 1}", taken)
            for i, mark in enumerate(self._rows["mark"].tolist())
        ]

    def _read_opening(self, chunk: bytes) -> None:
        if _LP_SOLVE.match(chunk):
            raise Fault("this is lp_solve's language, not CPLEX LP format; have it write MPS", 1)
        if named := _MODEL_NAME.search(chunk, 0, 1000):
            self._name = decode(named[1]).strip()

    def _header(self, line: bytes, current: Section) -> tuple[Section, int] | None:
        found = _HEADER.match(line)
        if not found or current == Section.ENDED or _AFTER_A_NAME.match(line, found.end()):
            return None
        spelling = " ".join(found[1].decode().lower().split())
        section, has_more = _SECTIONS[SPELLINGS[spelling]], found.end() < len(line)
        if (section == Section.OBJECTIVE) != (current == Section.START) and section != Section.ROWS:
            return None
        if has_more and (section == current or section == Section.ENDED):
            return None
        if current == Section.ROWS and re.search(rb"^\s*[+-].*[<>=][^a-z]*$", line[found.end() :]):
            return None
        if section == Section.OBJECTIVE:
            self._maximize = spelling.startswith("max")
        self._refused = REFUSED.get(SPELLINGS[spelling], "")
        return section, found.end()

    def _explain(self, stray: StrayText) -> None:
        if self._parser.section == Section.UNSUPPORTED:
            raise Fault(f"{self._refused} are not supported", stray.line) from None
        if self._parser.section == Section.START:
            raise Fault(f"expected Minimize or Maximize, but {stray.cause}", stray.line) from None
        self.notes.append(Note(stray.line, "the text after End is ignored"))


def _with_ranges_joined(model: ModelRecord) -> ModelRecord:
    """A row's upper side that was written as the next row becomes part of it again."""
    names = model.row_names or []
    lower, upper = with_infinities(model.row_lower), with_infinities(model.row_upper)
    pairs = np.flatnonzero((upper[:-1] == np.inf) & (lower[1:] == -np.inf) & (lower[:-1] > -np.inf))
    pairs = pairs[[names[i + 1] == names[i] + UPPER_SIDE for i in pairs.tolist()]]
    if len(pairs) == 0:
        return model
    # Validation must number the rows as the file does, so an invalid model is left as it is.
    if not np.isfinite(model.A.data).all() or (lower == np.inf).any() or (upper == -np.inf).any():
        return model
    by_row = model.A.tocsr()
    pairs = pairs[abs(by_row[pairs] - by_row[pairs + 1]).sum(axis=1) == 0]
    upper[pairs] = upper[pairs + 1]
    kept = np.delete(np.arange(len(names)), pairs + 1)
    return replace(
        model,
        A=by_row[kept].tocsc(),
        row_lower=lower[kept],
        row_upper=upper[kept],
        row_names=[names[i] for i in kept.tolist()],
    )


def _unnamed(default: str, labels: set[str]) -> str:
    return unused_name(f"{default}_", labels) if default in labels else default
