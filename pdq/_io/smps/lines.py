"""The headers and records of a time or a stoch file, cut into fields."""

import re
from collections.abc import Container, Iterator
from itertools import islice, pairwise
from typing import IO

from pdq._io.mps.origin import Origin
from pdq._io.text import Fault, Note, Retyping, decode, limits, line_chunks, opening_of, quoted
from pdq._io.text._number import number_of
from pdq._io.text.pasted import MPS
from pdq._io.text.trailing import remarks_note, require_mps_remark

Fields = list[bytes]

# As in MPS, control characters are blanks. That covers the end-of-file mark of DOS.
_CONTROLS = bytes.maketrans(bytes(range(10)) + bytes(range(11, 32)), b" " * 31)
_FIXED_FIELDS = (0, 3, 13, 23, 38, 48, None)
_KEY_COLUMN = 14
_MARKS = re.compile(rb"[*$]")


class Lines:
    """`names` are the core's. If any holds a space, fields are cut by the fixed columns."""

    def __init__(
        self, source: IO[bytes], retyping: Retyping, names: Container[str], is_fixed: bool
    ) -> None:
        self._source, self._retyping = source, retyping
        self._names, self._is_fixed = names, is_fixed
        self.number = 0
        self.text = b""
        self.notes: list[Note] = []
        self.has_end_marker = False

    def __iter__(self) -> Iterator[tuple[bool, Fields]]:
        """Whether each line is a header, and its fields, as far as ENDATA if there is one."""
        lines = self._with_content()
        for is_header, fields in lines:
            if is_header and fields[0].upper() == b"ENDATA":
                self.has_end_marker = True
                for k, _ in enumerate(islice(lines, limits.OUTLINE_LINES)):
                    require_mps_remark(self.text, self.number, self._names)
                    self.notes += [] if k else [remarks_note(self.number, "ENDATA")]
                return
            yield is_header, fields
        if not self.text:
            raise self.fault("the file is empty, or holds only comments")

    def require_end_marker(self) -> None:
        if not self.has_end_marker:
            raise self.fault("the file ends before ENDATA: it may be cut off")

    @property
    def lacks_first_name(self) -> bool:
        """Whether the line is blank as far as the fixed format's second name."""
        return len(self.text) - len(self.text.lstrip()) == _KEY_COLUMN

    def fault(self, cause: str) -> Fault:
        return Fault(cause, self.number)

    def unexpected(self, expected: str) -> Fault:
        return self.fault(f"expected {expected}, but found {quoted(self.text.strip())}")

    def value(self, word: bytes) -> float:
        value = number_of(word)
        if value != value:
            raise self.fault(f"{quoted(word)} is not a number")
        return value

    def _with_content(self) -> Iterator[tuple[bool, Fields]]:
        origin, last_content = Origin(opening_of(self._source)), 0
        for chunk in self._chunks():
            chunk = origin.without_margin(self._retyping.retyped(chunk, self.number, MPS))
            has_marks = _MARKS.search(chunk) is not None
            for text in chunk.translate(_CONTROLS).split(b"\n")[:-1]:
                self.number += 1
                is_header = text[:1] != b" "
                fields = self._fixed_fields(text) if self._is_fixed else text.split()
                if has_marks:
                    fields = self._without_comment(fields, is_header)
                if fields:
                    self.text, last_content = text, self.number
                    yield is_header, fields
                elif self.number - last_content > limits.FILLER_LINES:
                    raise limits.too_many("blank or comment lines in a row", limits.FILLER_LINES)

    def _chunks(self) -> Iterator[bytes]:
        try:
            yield from line_chunks(self._source)
        except Fault as fault:
            fault.line = self.number + 1
            raise

    def _fixed_fields(self, text: bytes) -> Fields:
        """A line that is off the grid is cut at its blanks."""
        shown = decode(text)
        is_on_grid = not "".join(shown[k : k + 1] for k in (0, 3, 12, 13, 22, 38, 47)).strip()
        if not is_on_grid:
            return text.split()
        cut = (shown[begin:end].strip(" ") for begin, end in pairwise(_FIXED_FIELDS))
        return [field.encode() for field in cut if field]

    def _without_comment(self, fields: Fields, is_header: bool) -> Fields:
        for k, field in enumerate(fields):
            if field[0] in b"*$" and (is_header or decode(field) not in self._names):
                return fields[:k]
        return fields
