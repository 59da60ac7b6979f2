"""Reads CPLEX LP format: its sections, and the model that its records state."""

import re
from dataclasses import replace
from itertools import chain, islice
from typing import IO

import numpy as np
from scipy.sparse import coo_array

from pdq._core import Matrix, spelling_hint, with_infinities
from pdq._core.symmetry import hessian_of_terms
from pdq._io.lp._parser import LpParser, Section, StrayText
from pdq._io.lp.keywords import FIRST_WORDS, REFUSED, SPELLINGS, UPPER_SIDE
from pdq._io.lp.names import arithmetic_notes
from pdq._io.names import unused_name
from pdq._io.records import ModelRecord
from pdq._io.text import Fault, Note, Retyping, decode, limits, line_chunks
from pdq._io.text.pasted import LP, look_alike_notes
from pdq._io.text.trailing import remarks_note, require_lp_remark

_HEADER = re.compile(
    rb"(%s)(\s*:|(?=\s|$))" % "|".join(map(re.escape, SPELLINGS)).replace(r"\ ", r"\s+").encode(),
    re.I,
)
# What follows a row or a column that has a keyword's name.
_AFTER_A_NAME = re.compile(rb"\s*([<>=]|free\b)", re.I)
_OPENING = re.compile(rb"\s*(\\|/[*/]|(min|max)[a-z]*(\s|:)|s(ubject|uch)\s|s\.?t\.?\s)", re.I)
_LP_SOLVE = re.compile(rb"\s*(/[*/]|(min|max)[a-z]*\s*:)", re.I)
_ROWS_HEADER = re.compile(rb"(?<!\S)(subject\s+to|such\s+that|s\.t\.?|st\.?)[\s:]", re.I)
_MODEL_NAME = re.compile(rb"^\\\s*Problem name\s*: *(.*)$", re.M)
_AS_PDQ_WRITES = re.compile(rb"(\\.*\n){0,2}M(in|ax)imize\n obj\d*:( [+-]\S+ \S+)+( [+-]\S+)?\n")


def looks_like_lp(opening: bytes) -> bool:
    return bool(_OPENING.match(Retyping().retyped(opening, 0, LP)))


def opens_as_pdq_writes(opening: bytes) -> bool:
    return bool(_AS_PDQ_WRITES.match(opening))


class LpReader:
    pulp_sign = None

    def __init__(self, source: IO[bytes], opening: bytes, retyping: Retyping) -> None:
        self._maximize, self._last_header, self._name = False, "", ""
        self._headers_have_colons = False
        self._parser = parser = LpParser([word.encode() for word in FIRST_WORDS], self._header)
        self.notes: list[Note] = []
        if named := _MODEL_NAME.search(opening, 0, 1000):
            self._name = decode(named[1]).strip()
        try:
            self._parse(source, retyping)
        except Fault as fault:
            # lp_solve's rows follow the objective without a header.
            is_lp_solve = _LP_SOLVE.match(opening) and not _ROWS_HEADER.search(opening)
            if is_lp_solve and not isinstance(fault, limits.LimitFault):
                cause = "this is lp_solve's language, not CPLEX LP format; have it write MPS"
                raise Fault(cause, 1) from None
            raise
        entries, self._products, self._rows, self._columns = parser.records()
        self._listed_names = decode(parser.column_names.lines())
        self._col_names = self._listed_names.split("\n")[:-1]
        # The objective comes first.
        self._costs, self._terms = np.split(entries, [np.count_nonzero(entries["row"] < 0)])
        # pdq lists each column once in the objective, and an edit to a name would spoil that.
        self.is_from_pdq = opens_as_pdq_writes(opening) and np.array_equal(
            self._costs["column"], np.arange(len(self._columns))
        )

    def record(self) -> ModelRecord:
        costs, terms, rows, columns = self._costs, self._terms, self._rows, self._columns
        names = self._col_names
        self.notes += look_alike_notes("column", names, columns["line"], self.is_from_pdq)
        if not self.is_from_pdq:
            self.notes += arithmetic_notes(self._listed_names, names, columns["line"])
        self._note_bounds(names)
        is_binary = columns["mark"] == Section.BINARY
        lower = np.where(np.isnan(columns["lower"]), 0.0, columns["lower"])
        A = coo_array((terms["value"], (terms["row"], terms["column"])), (len(rows), len(names)))
        model = ModelRecord(
            c=np.bincount(costs["column"], costs["value"], len(columns)).astype(float),
            Q=self._hessian(),
            A=A.tocsc(),
            row_lower=rows["lower"],
            row_upper=rows["upper"],
            col_lower=np.where(is_binary, np.maximum(lower, 0), lower),
            col_upper=np.where(is_binary, np.minimum(columns["upper"], 1), columns["upper"]),
            offset=self._parser.offset,
            maximize=self._maximize,
            name=self._name,
            row_names=self._row_names(),
            col_names=names,
        )
        return _with_ranges_joined(model)

    def integer_columns(self) -> list[str]:
        return [self._col_names[j] for j in np.flatnonzero(self._columns["mark"]).tolist()]

    def objective_name(self) -> str:
        return decode(self._parser.objective_name)

    def _hessian(self) -> Matrix | None:
        products, size = self._products, len(self._columns)
        if not len(products):
            return None
        return hessian_of_terms(products["first"], products["second"], products["value"] / 2, size)

    def _note_bounds(self, names: list[str]) -> None:
        columns, is_unused = self._columns, np.ones(len(names), bool)
        is_unused[self._costs["column"]] = is_unused[self._terms["column"]] = False
        is_unused[self._products["first"]] = is_unused[self._products["second"]] = False
        if is_unused.any():
            j = int(is_unused.argmax())
            place = "among the integers" if columns["mark"][j] else "in Bounds"
            text = f"{names[j]!r} appears only {place}, so it is a new variable"
            hint = spelling_hint(names[j], names[:j])
            self.notes.append(Note(int(columns["line"][j]), text + hint, int(is_unused.sum())))
        if (is_negative := np.isnan(columns["lower"]) & (columns["upper"] < 0)).any():
            j = int(is_negative.argmax())
            text = (
                f"{names[j]!r} has a negative upper bound and keeps its lower bound of 0, which "
                f"makes the model infeasible; to lift that, write -inf <= {names[j]}"
            )
            self.notes.append(Note(int(columns["line"][j]), text, int(is_negative.sum())))

    def _row_names(self) -> list[str]:
        labels = decode(self._parser.row_names.lines()).split("\n")[:-1]
        if len(labels) == len(self._rows):
            return labels
        taken = set(labels)
        return [
            labels[mark] if mark >= 0 else _unnamed(f"R{i + 1}", taken)
            for i, mark in enumerate(self._rows["mark"].tolist())
        ]

    def _parse(self, source: IO[bytes], retyping: Retyping) -> None:
        parser = self._parser
        try:
            for chunk in line_chunks(source, limits.LONG_LINE_BYTES):
                parser.feed(retyping.retyped(chunk, parser.line, LP))
        except StrayText as stray:
            self._explain(stray)
            _require_remarks(source, stray.line)
        except Fault as fault:
            fault.line = fault.line or parser.line + 1
            raise
        if parser.section != Section.ENDED:
            raise Fault("the file is cut off: there is no End", parser.line)

    def _header(self, line: bytes, current: Section) -> tuple[Section, int] | None:
        found = _HEADER.match(line)
        if not found or current == Section.ENDED or _AFTER_A_NAME.match(line, found.end()):
            return None
        spelling = " ".join(found[1].decode().lower().split())
        header, has_more = SPELLINGS[spelling], found.end() < len(line)
        section = Section.UNSUPPORTED if header in REFUSED else Section[header]
        if found[2] and not self._takes_colon(spelling, current, has_more):
            return None
        if (section == Section.OBJECTIVE) != (current == Section.START) and section != Section.ROWS:
            return None
        if has_more and (section == current or section == Section.ENDED):
            return None
        if current == Section.ROWS and re.search(rb"^\s*[+-].*[<>=][^a-z]*$", line[found.end() :]):
            return None
        if section == Section.OBJECTIVE:
            self._maximize = spelling.startswith("max")
        self._last_header = header
        self._headers_have_colons |= bool(found[2])
        return section, found.end()

    def _takes_colon(self, spelling: str, current: Section, has_more: bool) -> bool:
        """Whether a keyword before a colon is a header, and not the name of a row."""
        if current == Section.START or " " in spelling:
            return True
        if current == Section.OBJECTIVE and SPELLINGS[spelling] == "ROWS":
            return spelling != "st" or not has_more
        # As a row's name, `Bounds:` would turn the bounds below it into rows, unnoticed.
        return not has_more and (self._headers_have_colons or spelling == "bounds")

    def _explain(self, stray: StrayText) -> None:
        if self._parser.section == Section.UNSUPPORTED:
            raise Fault(f"{self._last_header} are not supported", stray.line) from None
        if self._parser.section == Section.START:
            raise Fault(f"expected Minimize or Maximize, but {stray.cause}", stray.line) from None
        self.notes.append(remarks_note(stray.line, "End"))


def _require_remarks(source: IO[bytes], first_line: int) -> None:
    lines = chain.from_iterable(map(bytes.splitlines, line_chunks(source, limits.LONG_LINE_BYTES)))
    trailing = islice(lines, first_line - 1, first_line + limits.OUTLINE_LINES)
    for line, text in enumerate(trailing, first_line):
        require_lp_remark(text, line)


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
