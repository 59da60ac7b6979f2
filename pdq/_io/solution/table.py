"""A solution as CSV: our own table, or one from a spreadsheet with names and values."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from pdq._io.solution import coin
from pdq._io.solution.entries import Entries
from pdq._io.solution.names import as_text_cell, from_text_cell
from pdq._io.solution.numerals import numeral_reader
from pdq._io.solution.text import Lines, is_number, last_word_apart, number, shown, unexpected
from pdq._io.solution.writer import RELAXED_KIND
from pdq._io.text import Fault

# Other headings for the two that every table needs, the likeliest first.
_SYNONYMS = {
    "name": ("name", "variable", "variable_name", "varname", "var", "column", "column_name", "col"),
    "value": ("value", "final_value", "solution", "level", "primal", "activity", "val", "x"),
}
_VECTORS = {
    "column": {"value": "x", "reduced_cost": "reduced_costs", "certificate": "certificate"},
    "row": {"dual": "row_duals", "certificate": "certificate"},
}
_NUMERIC = ("value", "dual", "reduced_cost", "certificate")
_STARTS_AS_A_NUMBER = re.compile(r"\W?[\d.,]")


@dataclass(frozen=True)
class Table:
    """The records follow the line `after`."""

    delimiter: str
    headings: list[str]
    after: int
    digits: int | None = None

    def read(self, lines: Lines, solution: Entries) -> None:
        if self.digits:
            solution.precision.note_style(self.digits)
        records = [
            (line, record)
            for line, text in lines
            if line > self.after and (record := self._record(line, text, solution))
        ]
        cells = [(line, it[key]) for line, it in records for key in _NUMERIC if it.get(key)]
        plain = numeral_reader(cells, self.delimiter)
        for line, record in records:
            kind, name = record.get("kind", "column"), from_text_cell(record["name"])
            if kind == "objective":
                solution.status = name
                if record["value"]:
                    solution.objective = number(plain(record["value"], line), line)
                if "dual" in self.headings:
                    solution.mention("row_duals", "row")
            elif kind not in (*_VECTORS, RELAXED_KIND):
                raise unexpected("column, row or objective", kind, line)
            for heading, vector in _VECTORS.get(kind, {}).items():
                if record.get(heading) or vector == "x":
                    value = solution.number(plain(record[heading], line), line)
                    solution.put(vector, kind, name, value, line)

    def _record(self, line: int, text: str, solution: Entries) -> dict[str, str]:
        name, _, value = text.rpartition(self.delimiter)
        # CBC does not quote a name like x(1,2).
        if self.headings == ["name", "value"] and solution.has("column", name) and '"' not in text:
            return {"name": as_text_cell(name), "value": value.strip()}
        cells, width = _cells(line, text, self.delimiter), len(self.headings)
        if not any(cells):
            return {}
        # The line was trimmed, so it may have lost tabs at its end.
        if any(cells[width:]) or (len(cells) < width and self.delimiter != "\t"):
            raise Fault(f"expected {width} cells, but found {len(cells)}", line)
        return dict(zip(self.headings, cells + [""] * width, strict=False))


def table_in(opening: Sequence[tuple[int, str]], solution: Entries) -> Table | None:
    """The table that these first lines begin, if they do. A title may stand above its headings."""
    for k, (line, text) in enumerate(opening):
        for delimiter in ",;\t":
            cells = _cells(line, text, delimiter) if len(text) < csv.field_size_limit() else []
            if headings := _headings(cells):
                digits = coin.DIGITS if text == coin.CSV_HEADER else None
                return Table(delimiter, headings, line, digits)
            if delimiter != "\t" and _is_record(cells, solution):
                return _under_unknown_headings(opening[:k], delimiter, solution)
        name, value = last_word_apart(text)
        if is_number(value) and solution.has("column", name):
            break
    return None


def _headings(cells: list[str]) -> list[str]:
    headings = [cell.lower().replace(" ", "_") for cell in cells]
    for heading, synonyms in _SYNONYMS.items():
        if (synonym := next((it for it in synonyms if it in headings), None)) is None:
            return []
        headings[headings.index(synonym)] = heading
    return headings


def _is_record(cells: list[str], solution: Entries) -> bool:
    return (
        len(cells) == 2
        and solution.has("column", from_text_cell(cells[0]))
        and bool(_STARTS_AS_A_NUMBER.match(cells[1]))
        and len(cells[1].split()) == 1
    )


def _under_unknown_headings(
    above: Sequence[tuple[int, str]], delimiter: str, solution: Entries
) -> Table:
    """Two columns need none. But a faulty record must not pass for them, or for a title."""
    after = 0
    for line, text in above:
        name, *others = _cells(line, text, delimiter)
        if after and solution.has("column", from_text_cell(name)):
            break
        if name and others and _STARTS_AS_A_NUMBER.match(others[-1]):
            raise Fault(f"the model has no column {shown(name)}", line)
        after = line
    return Table(delimiter, ["name", "value"], after)


def _cells(line: int, text: str, delimiter: str) -> list[str]:
    try:
        reader = csv.reader([text], delimiter=delimiter, skipinitialspace=True)
        return [cell.strip() for cell in next(reader)]
    except csv.Error as error:
        raise Fault(str(error), line) from None
