"""How solution files name rows and columns."""

import re

from pdq._io.names import unused_name

_NOT_ONE_FIELD = re.compile(r"[\x00-\x1f\ud800-\udfff]|^\s|\s$|^$")
# A spreadsheet would run these as formulas. A leading quote makes a cell text.
_NEEDS_QUOTE = ("=", "+", "-", "@", "'")


def on_one_line(names: list[str]) -> list[str]:
    """Distinct names, with `_` for whatever a line of text would lose."""
    written, taken = names.copy(), set(names)
    for k, name in enumerate(names):
        if _NOT_ONE_FIELD.search(name):
            written[k] = unused_name(_NOT_ONE_FIELD.sub("_", name), taken)
            taken.add(written[k])
    return written


def as_text_cell(name: str) -> str:
    return f"'{name}" if name.startswith(_NEEDS_QUOTE) else name


def from_text_cell(cell: str) -> str:
    return cell[1:] if as_text_cell(cell[1:]) == cell else cell


def as_csv_field(cell: str) -> str:
    """Semicolons are quoted too, for the spreadsheets that split there."""
    return '"{}"'.format(cell.replace('"', '""')) if any(mark in cell for mark in ',;"') else cell
