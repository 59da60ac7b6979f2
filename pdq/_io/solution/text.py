"""The lines and the numbers of a solution file."""

import re
from collections.abc import Iterator
from typing import IO

from pdq._io.text import Fault, decode, limits, line_chunks, quoted
from pdq._io.text.pasted import MINUS_SIGN

Lines = Iterator[tuple[int, str]]

NUMBER = rf"(?i:[+\-{MINUS_SIGN}]?(?:(?:\d++\.?\d*+|\.\d++)(?:[ed][+-]?\d++)?|inf(?:inity)?|nan))"
_NUMBER = re.compile(NUMBER, re.ASCII)
_FILLED_LINE = re.compile(rb"\S.*")


def lines_of(source: IO[bytes], entries: int) -> Lines:
    """Each line that is not blank, trimmed, with its number. The model has so many `entries`."""
    most = limits.SPARE_SOLUTION_LINES + limits.SOLUTION_LINES_PER_ENTRY * entries
    line, last_filled, filled = 1, 0, 0
    try:
        for chunk in line_chunks(source, limits.LONG_LINE_BYTES):
            counted = 0
            for found in _FILLED_LINE.finditer(chunk):
                line += chunk.count(b"\n", counted, found.start())
                counted, last_filled, filled = found.start(), line, filled + 1
                if filled > most:
                    raise limits.too_many("lines in a solution of this model", most)
                yield line, decode(found[0].rstrip())
            line += chunk.count(b"\n", counted)
            if line - last_filled > limits.FILLER_LINES + 1:
                raise limits.too_many("blank lines in a row", limits.FILLER_LINES)
    except Fault as fault:
        raise Fault(fault.cause, line) from None


def next_line(lines: Lines, last_line: int) -> tuple[int, str]:
    if (found := next(lines, None)) is None:
        raise Fault("the file is cut off", last_line)
    return found


def last_word_apart(text: str) -> tuple[str, str]:
    """The value is the last word, so a name may hold spaces."""
    *name, value = text.rsplit(None, 1) or [""]
    return "".join(name), value


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def numeral(text: str, line: int) -> str:
    """As Python reads it."""
    if not is_number(text):
        raise Fault(f"{shown(text)} is not a number", line)
    return text.lower().replace("d", "e").replace(MINUS_SIGN, "-")


def number(text: str, line: int) -> float:
    return float(numeral(text, line))


def unexpected(expected: str, text: str, line: int) -> Fault:
    return Fault(f"expected {expected}, but found {shown(text)}", line)


def shown(text: str) -> str:
    return quoted(text.encode(errors="replace"))
