"""The lines that give an MPS file its structure: headers, NAME, OBJSENSE and OBJNAME."""

import re
from functools import cached_property
from typing import IO, NamedTuple

from pdq._io.mps._parser import Section
from pdq._io.mps.origin import AMBIGUOUS_SIGN, Origin, PulpSign, is_from_pulp_4
from pdq._io.text import Fault, Note, decode, limits, quoted
from pdq._io.text._name_table import NameTable
from pdq._io.text.trailing import remarks_note, require_mps_remark

_QUADRATIC_HEADERS = (b"QUADOBJ", b"QMATRIX", b"QSECTION", b"QUADS", b"HESSIAN")
_DATA_SECTIONS = dict.fromkeys(_QUADRATIC_HEADERS, Section.QUADRATIC) | {
    section.name.encode(): section
    for section in (Section.ROWS, Section.COLUMNS, Section.RHS, Section.RANGES, Section.BOUNDS)
}
_SENSES = {b"MAX": True, b"MAXIMIZE": True, b"MIN": False, b"MINIMIZE": False}
_REFUSED = {
    b"QCMATRIX": "quadratic constraints",
    b"SOS": "SOS constraints",
    b"SETS": "SOS constraints",
    b"CSECTION": "cones",
    b"INDICATORS": "indicator constraints",
    b"GENCONS": "general constraints",
    b"PWLOBJ": "piecewise-linear objectives",
    b"LAZYCONS": "lazy constraints",
    b"USERCUTS": "user cuts",
}
_COMMENT = re.compile(rb"(^|\s)\$.*|(?<=\S)\s+\*.*")
_BLANKS = bytes(range(33))


class QuadraticHeader(NamedTuple):
    """`row` is the one that a QSECTION names, if it does."""

    keyword: str
    row: bytes
    line: int


class Outline:
    """What the lines outside the data sections have said so far. `finish` settles the sense."""

    def __init__(self, origin: Origin, row_names: NameTable) -> None:
        self.origin, self._row_names = origin, row_names
        self.name = ""
        self.objective_name: bytes | None = None
        self.objective_name_line = 0
        self.quadratic: QuadraticHeader | None = None
        self.maximize = self.costs_are_negated = False
        self.pulp_sign: PulpSign | None = None
        self.notes: list[Note] = []
        self._header = b""
        self._stated_maximize: bool | None = None
        self._maximize_comment_line = 0
        self._trailing_line = 0
        self._trails_only_a_name = True
        self._lines_read = 0

    @cached_property
    def _declared_rows(self) -> set[str]:
        """Once the file has ended."""
        return set(decode(self._row_names.lines()).split("\n"))

    def read(self, text: bytes, line: int) -> Section:
        """Take a line of content or a sense comment; return the data section open after it."""
        self._lines_read += 1
        if self._lines_read > limits.OUTLINE_LINES:
            raise limits.too_many("lines outside the data sections", limits.OUTLINE_LINES, line)
        if text.startswith(b"*"):
            if self._header != b"ENDATA" and text[7:].strip().upper().startswith(b"MAX"):
                self._maximize_comment_line = line
        else:
            if self._header == b"ENDATA":
                require_mps_remark(text, line, self._declared_rows)
            self._read_content(text.strip(_BLANKS), line, indented=text[0] in _BLANKS)
        return _DATA_SECTIONS.get(self._header, Section.OTHER)

    def finish(self, source: IO[bytes], last_line: int) -> None:
        if not self._header:
            raise Fault("the file is empty, or holds only comments", last_line)
        if self._header != b"ENDATA":
            raise Fault("the file ends before ENDATA: it may be cut off", last_line)
        if self._stated_maximize is None:
            self._follow_sense_comments(source)
        else:
            self.maximize = self._stated_maximize
        if self._trailing_line:
            self.notes.append(remarks_note(self._trailing_line, "ENDATA"))

    def _follow_sense_comments(self, source: IO[bytes]) -> None:
        """PuLP 4 and lp_solve negate the costs, but neither negates the constant."""
        if line := self._maximize_comment_line:
            is_negated = is_from_pulp_4(source)
            self.maximize, self.costs_are_negated = True, bool(is_negated)
            self.pulp_sign = PulpSign.UNKNOWN if is_negated is None else PulpSign.INFERRED
            text = "maximizing, as the *SENSE comment says; most solvers would minimize"
            if is_negated:
                text = "maximizing, as the *SENSE comment says, the costs that PuLP 4 wrote negated"
            elif is_negated is None:
                text += f". The costs are taken as written, but {AMBIGUOUS_SIGN}"
            self.notes = [Note(line, text)]
        if line := self.origin.lp_solve_maximum_line:
            self.maximize = self.costs_are_negated = True
            text = "maximizing, as the origsense comment says, the costs that lp_solve negated"
            self.notes = [Note(line, text)]

    def _read_content(self, content: bytes, line: int, indented: bool) -> None:
        word, *others = content.split(maxsplit=1)
        keyword, rest = word.upper(), b"".join(others)
        if keyword in _REFUSED and not indented:
            raise Fault(f"{_REFUSED[keyword]} (section {decode(keyword)}) are not supported", line)
        if keyword in _QUADRATIC_HEADERS and not indented:
            self._open_quadratic(keyword, rest, line)
        if self._header == b"ENDATA":
            # Read on, because some writers put a quadratic section after the first ENDATA.
            self._trailing_line = self._trailing_line or line
            self._trails_only_a_name &= keyword == b"NAME"
        elif indented or (self._header == b"OBJSENSE" and keyword in _SENSES):
            self._read_value(content, line)
        else:
            self._read_header(keyword, rest, line, content)

    def _open_quadratic(self, keyword: bytes, rest: bytes, line: int) -> None:
        row = _COMMENT.sub(b"", rest).strip() if keyword == b"QSECTION" else b""
        if self.quadratic is not None:
            if row and row != self.quadratic.row:
                raise Fault("quadratic constraints (section QSECTION) are not supported", line)
            raise Fault(f"line {self.quadratic.line} has opened a quadratic section already", line)
        if not self._trails_only_a_name:
            raise Fault(f"the {decode(keyword)} after ENDATA may belong to another model", line)
        if self._header == b"ENDATA":
            self._header, self._trailing_line = keyword, 0
        self.quadratic = QuadraticHeader(decode(keyword), row, line)

    def _read_header(self, keyword: bytes, rest: bytes, line: int, content: bytes) -> None:
        if self._header == b"OBJSENSE" and self._stated_maximize is None:
            raise Fault("OBJSENSE is not followed by MAX or MIN", line)
        if self._header == b"OBJNAME" and self.objective_name is None:
            raise Fault("OBJNAME is not followed by a name", line)
        self._header = b"OBJSENSE" if keyword == b"OBJSENS" else keyword
        words = _COMMENT.sub(b"", content).split()
        if keyword == b"NAME":
            self.name = decode(rest)
        elif self._header == b"OBJSENSE":
            if len(words) > 1:
                self._read_value(rest, line)
        elif keyword == b"OBJNAME":
            if rest and not rest.startswith(b"$"):
                self._read_value(rest, line)
        elif keyword not in (b"ENDATA", b"QSECTION") and (
            keyword not in _DATA_SECTIONS or len(words) > 2
        ):
            # "RHS row 5" is a record that has lost its indent; as a header it would vanish.
            cause = f"{quoted(content)} is not an MPS section header (data lines are indented)"
            raise Fault(cause, line)

    def _read_value(self, content: bytes, line: int) -> None:
        value = _COMMENT.sub(b"", content).strip()
        if self._header == b"OBJSENSE" and self._stated_maximize is None:
            if value.upper() not in _SENSES:
                raise Fault(f"OBJSENSE must be MAX or MIN, not {quoted(value)}", line)
            self._stated_maximize = _SENSES[value.upper()]
        elif self._header == b"OBJNAME" and self.objective_name is None:
            self.objective_name, self.objective_name_line = value, line
        else:
            cause = f"expected an MPS section header in column 1, but found {quoted(content)}"
            raise Fault(cause, line)
