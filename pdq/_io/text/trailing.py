"""Text after a file's end marker. Remarks are passed over, but more of the model must not be."""

import re
from collections.abc import Container

from pdq._io.text.faults import Fault, Note
from pdq._io.text.source import decode, quoted

_NUMBER = rb"[-+]?\.?\d[\d.]*+(?:[ed][-+]?\d++)?"
# A header, a bound, or a record that has a value for a row.
_MORE_MPS = re.compile(
    rb"(?:ROWS|COLUMNS|COLS|RHS|RANGES|BOUNDS|OBJSENSE|OBJNAME|PERIODS)(?:\s++\S++)?\s*+$"
    rb"|(?-i:INDEP|BLOCKS|SCENARIOS)\b"
    rb"|\s++(?-i:UP|LO|FX|FR|MI|PL|BV|LI|UI|SC|BL)\s"
    rb"|\s++\S++\s++(?P<row>\S++)\s++" + _NUMBER + rb"(?:\s|$)",
    re.I,
)
# A header, an inequality, a named equation or a free column.
_MORE_LP = re.compile(
    rb"\s*+(?:bounds?|gen(?:erals?)?|int(?:egers?)?|bin(?:ary|aries)?|subject\s++to|s\.?t\.?"
    rb"|\S++\s++free)\s*+(?:\\|$)"
    rb"|[^\\<>]*+[<>]=?\s*+(?:" + _NUMBER + rb"|[-+]?inf\w*+)\s*+(?:\\|$)"
    rb"|\s*+" + _NUMBER + rb"\s*+=?[<>]"
    rb"|\s*+[^\s\\:]++\s*+:[^\\=]*+=\s*+" + _NUMBER + rb"\s*+(?:\\|$)",
    re.I,
)


def require_mps_remark(text: bytes, line: int, rows: Container[str]) -> None:
    if (found := _MORE_MPS.match(text)) and (not found["row"] or decode(found["row"]) in rows):
        raise _lost(text, line, "ENDATA")


def require_lp_remark(text: bytes, line: int) -> None:
    if _MORE_LP.match(text):
        raise _lost(text, line, "End")


def remarks_note(line: int, marker: str) -> Note:
    return Note(line, f"the text after {marker} is ignored")


def _lost(text: bytes, line: int, marker: str) -> Fault:
    cause = f"{quoted(text.strip())} comes after {marker}, where it would be lost"
    return Fault(f"{cause}; move {marker} below it, or delete it", line)
