"""Text after a file's end marker. Remarks are passed over, but more of the model must not be."""

import re

from pdq._io.text.findings import Fault, Note
from pdq._io.text.source import quoted

_NUMBER = rb"[-+]?\.?\d[\d.]*+(?:[ed][-+]?\d++)?"
# A header, a bound, or a record that has a value after two names.
MORE_MPS = re.compile(
    rb"(?:ROWS|COLUMNS|COLS|RHS|RANGES|BOUNDS|OBJSENSE|OBJNAME|PERIODS)(?:\s++\S++)?\s*+$"
    rb"|(?-i:INDEP|BLOCKS|SCENARIOS)\b"
    rb"|\s++(?-i:UP|LO|FX|FR|MI|PL|BV|LI|UI|SC|BL)\s"
    rb"|\s++[^\s:]++(?:\s++[^\s:=]++\s++" + _NUMBER + rb"){1,2}\s*+$",
    re.I,
)
# A header, an inequality, a named equation or a free column.
MORE_LP = re.compile(
    rb"\s*+(?:bounds?|gen(?:erals?)?|int(?:egers?)?|bin(?:ary|aries)?|subject\s++to|s\.?t\.?"
    rb"|\S++\s++free)\s*+(?:\\|$)"
    rb"|[^\\<>]*+[<>]=?\s*+(?:" + _NUMBER + rb"|[-+]?inf\w*+)\s*+(?:\\|$)"
    rb"|\s*+" + _NUMBER + rb"\s*+=?[<>]"
    rb"|\s*+[^\s\\:]++\s*+:[^\\=]*+=\s*+" + _NUMBER + rb"\s*+(?:\\|$)",
    re.I,
)


def require_remark(text: bytes, line: int, marker: str, more: re.Pattern[bytes]) -> None:
    if more.match(text):
        cause = f"{quoted(text.strip())} comes after {marker}, where it would be lost"
        raise Fault(f"{cause}; move {marker} below it, or delete it", line)


def remarks_note(line: int, marker: str) -> Note:
    return Note(line, f"the text after {marker} is ignored")
