"""GLPK's solution files, printed (`-o`) and raw (`-w`), from any of its solvers or from HiGHS.

Their objective is passed over: GLPK gives an MPS constant the other sign.
"""

import re

from pdq._io.solution.entries import Entries, Record
from pdq._io.solution.text import Lines, next_line, number, unexpected
from pdq._io.text import Fault

PRINTED_OPENING = re.compile(r"Problem:(?= {4}|$)")
RAW_OPENING = re.compile(r"c Problem:|s (bas|ipt|mip) \d+ \d+ [a-z]")

_PRINTED_DIGITS = 6
_STATUSES = {"INFEASIBLE (FINAL)": "infeasible", "UNBOUNDED": "unbounded"}
_WITHOUT_VALUES = ("UNDEFINED", "INTEGER UNDEFINED", "INTEGER EMPTY")
_HEADING = re.compile(r"No\. +(Row|Column) name ")
# HiGHS may list an objective without a name.
_NUMBER_AND_NAME = re.compile(r"\d++ (\S*+) *+")
_ACTIVITY = re.compile(r"(?:(?:B|N[LUFS]|\*) ++)?(\S++)")
# Of the two bounds, which stand between the activity and the marginal and may be blank.
_BOUNDS_WIDTH = 28
_RAW_STATUS = re.compile(r"s (bas|ipt|mip) (\d{1,10}) (\d{1,10}) ([a-z])(?: ([a-z]))? \S+")
_RAW_STATUSES = {"o": "OPTIMAL", "ff": "OPTIMAL", "fn": "UNBOUNDED", "n": "INFEASIBLE (FINAL)"}


def read_printed(lines: Lines, solution: Entries) -> None:
    solution.precision.note_style(_PRINTED_DIGITS)
    listing: dict[str, list[Record]] = {}
    records: list[Record] | None = None
    status, blank_dual = "", None
    for line, text in lines:
        if text.startswith("Status:"):
            status = text.removeprefix("Status:").strip()
            _note_status(status, solution, line)
        elif heading := _HEADING.match(text):
            records = listing[heading[1]] = []
            # Beside a basis, a blank marginal is that of a basic entry.
            blank_dual = 0.0 if " St " in text else None
        elif text.endswith("conditions:") or text == "End of output":
            break
        elif records is not None and not text.startswith("---"):
            records.append(_printed_record(line, text, lines, blank_dual))
    else:
        raise Fault("the file is cut off: there is no 'End of output'")
    _put(listing.get("Column", []), listing.get("Row", []), status, solution)


def read_raw(lines: Lines, solution: Entries) -> None:
    """It has no names, so the model must have its rows and columns in the same order."""
    line, text = next(lines)
    while text.split()[:1] == ["c"]:
        line, text = next_line(lines, line)
    if not (head := _RAW_STATUS.fullmatch(text)):
        raise unexpected("a line like 's bas 3 4 f f 1.5'", text, line)
    is_integer, primal, dual = head[1] == "mip", head[4], head[5] or ""
    status = _RAW_STATUSES.get(primal + dual) or _RAW_STATUSES.get(primal, "")
    if primal == "u" or (is_integer and primal == "n"):
        status = "UNDEFINED"
    _note_status(status, solution, line)
    listing: dict[str, list[Record]] = {"i": [], "j": []}
    for letter, count in (("i", head[2]), ("j", head[3])):
        for k in range(1, int(count) + 1):
            line, text = next_line(lines, line)
            words = text.split()
            if words[:2] != [letter, str(k)] or len(words) < (3 if is_integer else 4):
                raise unexpected(f"'{letter} {k}' and its values", text, line)
            value = solution.number(words[-1 if is_integer else -2], line)
            marginal = None if is_integer else solution.number(words[-1], line)
            listing[letter].append(Record(line, None, value, marginal))
    _put(listing["j"], listing["i"], status, solution)


def _note_status(status: str, solution: Entries, line: int) -> None:
    if status in _WITHOUT_VALUES:
        raise Fault("GLPK's status says that there is no solution here", line)
    solution.status = _STATUSES.get(status)


def _put(columns: list[Record], rows: list[Record], status: str, solution: Entries) -> None:
    solution.put_listing(columns, rows if status == "OPTIMAL" else [])


def _printed_record(line: int, text: str, lines: Lines, blank_dual: float | None) -> Record:
    if not (named := _NUMBER_AND_NAME.match(text)):
        raise unexpected("a number, a name and values", text, line)
    # A long name has a line to itself.
    line, rest = (line, text[named.end() :]) if named.end() < len(text) else next_line(lines, line)
    if not (activity := _ACTIVITY.match(rest)):
        raise unexpected("an activity", rest, line)
    marginal = rest[activity.end() + _BOUNDS_WIDTH :].strip().replace("< eps", "0")
    dual = number(marginal, line) if marginal else blank_dual
    return Record(line, named[1], number(activity[1], line), dual)
