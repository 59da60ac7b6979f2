"""HiGHS's own styles of solution file: raw, sparse, pretty and old raw. It also writes GLPK's."""

import re

from pdq._io.solution.entries import Entries, Record
from pdq._io.solution.text import NUMBER, Lines, last_word_apart, next_line, number, unexpected
from pdq._io.text import Fault

RAW_OPENING = re.compile(r"Model status$")
PRETTY_OPENING = re.compile(r"Columns$")
OLD_RAW_OPENING = re.compile(r"\d+ \d+ : Number of columns and rows")

_PRETTY_DIGITS = 6
_RAW_HEADING = re.compile(r"# (Column|Row)s (-?)(\d{1,10})( sparse)?")
# A value is flush right in a field of this width, or the field is blank.
_PRETTY_WIDTH = 13
_PRETTY_BOUNDS = re.compile(rf"\d++ ++(?:[A-Z]{{2}} ++)?{NUMBER} ++{NUMBER}")
_NO_VALUES = "HiGHS wrote no values here, since it found no solution"


def read_raw(lines: Lines, solution: Entries) -> None:
    """The sparse style is this one with only the nonzero columns, each followed by its index."""
    parts: dict[tuple[str, str], list[Record]] = {}
    side = ""
    for line, text in lines:
        if text == "# Basis":
            break
        if not side:
            _note_status(text, solution)
        if text in ("# Primal solution values", "# Dual solution values"):
            side = text.split()[1]
        elif text.startswith("Objective "):
            solution.objective = number(last_word_apart(text)[1], line)
        elif side and (heading := _RAW_HEADING.fullmatch(text)):
            is_sparse = bool(heading[2] or heading[4])
            records = parts[side, heading[1]] = []
            for _ in range(int(heading[3])):
                line, text = next_line(lines, line)
                name, value = last_word_apart(last_word_apart(text)[0] if is_sparse else text)
                records.append(Record(line, name or None, solution.number(value, line), None))
    if ("Primal", "Column") not in parts and solution.status is None:
        raise Fault(_NO_VALUES)
    columns, rows = (
        _with_duals(parts.get(("Primal", kind), []), parts.get(("Dual", kind), []))
        for kind in ("Column", "Row")
    )
    solution.put_listing(columns, rows)


def read_pretty(lines: Lines, solution: Entries) -> None:
    solution.precision.note_style(_PRETTY_DIGITS)
    listing: dict[str, list[Record | None]] = {"Columns": [], "Rows": []}
    records, has_types = listing["Columns"], False
    for line, text in lines:
        if text in listing:
            records = listing[text]
        elif text.startswith("Index "):
            has_types = "Type" in text.split()
        elif text.startswith("Model status: "):
            _note_status(text.removeprefix("Model status: "), solution)
            break
        else:
            records.append(_pretty_record(line, text, has_types))
    else:
        raise Fault("the file is cut off: there is no model status")
    if None in listing["Columns"] and solution.status is None:
        raise Fault(_NO_VALUES)
    columns, rows = (list(filter(None, listing[kind])) for kind in ("Columns", "Rows"))
    solution.put_listing(columns, rows)


def read_old_raw(lines: Lines, solution: Entries) -> None:
    line, text = next(lines)
    counts, flags = map(int, re.findall(r"\d{1,10}", text)[:2]), []
    for _ in ("primal", "dual", "basis"):
        line, text = next_line(lines, line)
        flags.append(text.startswith("T"))
    if not flags[0]:
        raise Fault(_NO_VALUES)
    listing: list[list[Record]] = []
    for count in counts:
        line, _ = next_line(lines, line)
        listing.append([])
        for _ in range(count):
            line, text = next_line(lines, line)
            if len(words := text.split()) != sum(flags):
                raise unexpected(f"{sum(flags)} numbers", text, line)
            dual = solution.number(words[1], line) if flags[1] else None
            listing[-1].append(Record(line, None, solution.number(words[0], line), dual))
    solution.put_listing(*listing)


def _note_status(text: str, solution: Entries) -> None:
    if text in ("Infeasible", "Unbounded"):
        solution.status = text.lower()


def _with_duals(values: list[Record], duals: list[Record]) -> list[Record]:
    if [record.name for record in duals] != [record.name for record in values]:
        return values
    return [it._replace(dual=dual.value) for it, dual in zip(values, duals, strict=True)]


def _pretty_record(line: int, text: str, has_type: bool) -> Record | None:
    if not (bounds := _PRETTY_BOUNDS.match(text)):
        raise unexpected("an index, bounds and values", text, line)
    rest = text[bounds.end() :]
    value, dual = (rest[k * _PRETTY_WIDTH :][:_PRETTY_WIDTH].strip() for k in (0, 1))
    name = rest[2 * _PRETTY_WIDTH :].strip()
    if has_type:
        name = name.partition(" ")[2].strip()
    if not value:
        return None
    return Record(line, name or None, number(value, line), number(dual, line) if dual else None)
