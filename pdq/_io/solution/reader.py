"""Reads a solution file by the names of a model. The content tells the format."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, Any

import numpy as np

from pdq._core.arrays import Floats
from pdq._io.names import given_or_default
from pdq._io.records import Claim, ModelRecord
from pdq._io.solution.names import from_text_cell, on_one_line
from pdq._io.solution.writer import (
    CERTIFICATE_COMMENT,
    JSON_VERSION,
    OBJECTIVE_COMMENT,
    STATUS_COMMENT,
)
from pdq._io.text import limits
from pdq._io.text.findings import Fault
from pdq._io.text.source import decode, line_chunks, quoted

_Lines = Iterator[tuple[int, str]]
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?|nan)", re.I | re.ASCII)
_CSV_HEADER = re.compile(r'"?(kind|name|value)"?\s*([,;\t])\s*"?(name|value)', re.IGNORECASE)
_JSON_OPENING = re.compile(r'\{\s*("|\}|$)')
_SCIP_COST = re.compile(r"\s\(obj:[^)]*\)$")


def parse_solution(source: IO[bytes], model: ModelRecord) -> Claim:
    lines, solution = _lines(source), _Entries(model)
    first = next(lines, None)
    if first is None:
        raise Fault("the file is empty")
    lines = chain([first], lines)
    if _JSON_OPENING.match(first[1]):
        _read_json(lines, solution)
    elif header := _CSV_HEADER.match(first[1]):
        _read_csv(lines, solution, header[2])
    elif first[1] == "Model status":
        _read_highs(lines, solution)
    else:
        _read_sol(lines, solution)
    return solution.claim()


class _Entries:
    """Collects a file's entries. In any vector that it mentions, those it leaves out are zero."""

    def __init__(self, model: ModelRecord) -> None:
        self._sizes = dict(zip(("row", "column"), model.A.shape, strict=True))
        self._places = {
            "row": _places(given_or_default(model.row_names, self._sizes["row"], "R")),
            "column": _places(given_or_default(model.col_names, self._sizes["column"], "C")),
        }
        self._entries: dict[tuple[str, str], dict[int, float]] = {("x", "column"): {}}
        self.status: str | None = None
        self.objective: float | None = None

    def has_column(self, name: str) -> bool:
        return name in self._places["column"]

    @property
    def certified_kind(self) -> str:
        return "row" if self.status == "infeasible" else "column"

    def mention(self, vector: str, kind: str) -> dict[int, float]:
        return self._entries.setdefault((vector, kind), {})

    def put(self, vector: str, kind: str, name: str, value: float, line: int = 0) -> None:
        entries, place = self.mention(vector, kind), self._places[kind].get(name)
        if place is None:
            raise Fault(f"the model has no {kind} {_quoted(name)}", line)
        if place in entries:
            raise Fault(f"{kind} {_quoted(name)} is given twice", line)
        entries[place] = value

    def claim(self) -> Claim:
        return Claim(
            status=self.status,
            objective=self.objective,
            x=self._vector("x", "column"),
            row_duals=self._vector("row_duals", "row"),
            reduced_costs=self._vector("reduced_costs", "column"),
            certificate=self._vector("certificate", self.certified_kind),
        )

    def _vector(self, vector: str, kind: str) -> Floats | None:
        entries = self._entries.get((vector, kind))
        if entries is None:
            return None
        values = np.zeros(self._sizes[kind])
        values[list(entries)] = list(entries.values())
        return values


def _read_sol(lines: _Lines, solution: _Entries) -> None:
    """Gurobi's format, with the headings of MIPLIB and SCIP."""
    for line, text in lines:
        name, value = _split(_SCIP_COST.sub("", text))
        if solution.has_column(name) and (_NUMBER.fullmatch(value) or not name.startswith("#")):
            solution.put("x", "column", name, _number(value, line), line)
        elif text.startswith(STATUS_COMMENT):
            solution.status = value
        elif text.startswith(CERTIFICATE_COMMENT) and solution.status:
            name = name.removeprefix(CERTIFICATE_COMMENT)
            solution.put("certificate", solution.certified_kind, name, _number(value, line), line)
        elif text.startswith((OBJECTIVE_COMMENT, "=obj=", "objective value:")):
            solution.objective = _number(value, line)
        elif text == "=infeas=":
            solution.status = "infeasible"
        elif not text.startswith(("#", "solution status:")):
            if not name:
                raise Fault(f"expected a name and a value, but found {_quoted(text)}", line)
            solution.put("x", "column", name, _number(value, line), line)


def _read_highs(lines: _Lines, solution: _Entries) -> None:
    vectors: dict[str, str] = {}
    for line, text in lines:
        if text in ("Infeasible", "Unbounded") and not vectors:
            solution.status = text.lower()
        elif text == "# Primal solution values":
            vectors = {"column": "x", "row": "row_activity"}
        elif text == "# Dual solution values":
            vectors = {"column": "reduced_costs", "row": "row_duals"}
        elif text == "# Basis":
            return
        elif text.startswith("Objective "):
            solution.objective = _number(_split(text)[1], line)
        elif vectors and (heading := re.fullmatch(r"# (Column|Row)s (\d{1,10})", text)):
            kind = heading[1].lower()
            solution.mention(vectors[kind], kind)
            for _ in range(int(heading[2])):
                line, text = next(lines, (line, ""))
                if not text:
                    raise Fault("the file is cut off", line)
                name, value = _split(text)
                solution.put(vectors[kind], kind, name, _number(value, line), line)


def _read_csv(lines: _Lines, solution: _Entries, delimiter: str) -> None:
    """Our own table, or any other with the headings `name` and `value`."""
    vectors = {
        "column": {"value": "x", "reduced_cost": "reduced_costs", "certificate": "certificate"},
        "row": {"dual": "row_duals", "certificate": "certificate"},
    }
    headings = [cell.lower() for cell in _cells(*next(lines), delimiter)]
    for line, text in lines:
        cells = _cells(line, text, delimiter)
        if not any(cells):
            continue
        if len(cells) != len(headings):
            raise Fault(f"expected {len(headings)} cells, but found {len(cells)}", line)
        record = dict(zip(headings, cells, strict=True))
        kind, name = record.get("kind", "column"), from_text_cell(record.get("name", ""))
        if kind == "objective":
            solution.status, solution.objective = name, _number(record.get("value", ""), line)
            if "dual" in headings:
                solution.mention("row_duals", "row")
        elif kind not in vectors:
            raise Fault(f"expected column, row or objective, but found {_quoted(kind)}", line)
        for heading, vector in vectors.get(kind, {}).items():
            if record.get(heading) or vector == "x":
                solution.put(vector, kind, name, _number(record.get(heading, ""), line), line)


def _read_json(lines: _Lines, solution: _Entries) -> None:
    numbers, texts = zip(*lines, strict=True)
    try:
        document = json.loads("\n".join(texts), parse_int=float)
    except json.JSONDecodeError as error:
        raise Fault(f"this is not valid JSON: {error.msg}", numbers[error.lineno - 1]) from None
    except RecursionError:
        raise Fault("the JSON is nested too deeply") from None
    if document.get("version", JSON_VERSION) != JSON_VERSION:
        raise Fault(f"only version {JSON_VERSION} of the format is known; try a newer pdq")
    if document.get("x") is None:
        raise Fault('there is no "x"; `pdq solve --output` writes a solution, `--json` a summary')
    solution.status = str(document.get("status"))
    if document.get("objective") is not None:
        solution.objective = _json_number("objective", document["objective"])
    for vector, kind in (
        ("x", "column"),
        ("reduced_costs", "column"),
        ("row_duals", "row"),
        ("certificate", solution.certified_kind),
    ):
        if document.get(vector) is not None:
            solution.mention(vector, kind)
            for name, value in _json_entries(document, vector, f"{kind[:3]}_names"):
                solution.put(vector, kind, str(name), _json_number(vector, value))


def _json_entries(document: dict[str, Any], vector: str, key: str) -> Iterable[tuple[Any, Any]]:
    values, names = document[vector], document.get(key)
    if isinstance(values, dict):
        return values.items()
    if not (isinstance(values, list) and isinstance(names, list) and len(values) == len(names)):
        raise Fault(f'"{vector}" must map names to values, or be a list as long as "{key}"')
    return zip(names, values, strict=True)


def _json_number(key: str, value: object) -> float:
    if value is not None and not isinstance(value, float):
        raise Fault(f'"{key}" holds {_quoted(str(value))}, which is not a number')
    return np.nan if value is None else value


def _lines(source: IO[bytes]) -> _Lines:
    """Each line that is not blank, trimmed, with its number."""
    line = last_filled = 0
    try:
        for chunk in line_chunks(source):
            for text in chunk.split(b"\n")[:-1]:
                line += 1
                if text := text.strip():
                    last_filled = line
                    yield line, decode(text)
            if line - last_filled > limits.FILLER_LINES:
                raise limits.too_many("blank lines in a row", limits.FILLER_LINES)
    except Fault as fault:
        raise Fault(fault.cause, line + 1) from None


def _places(names: list[str]) -> dict[str, int]:
    """By each spelling that a writer may have given a name."""
    return {name: k for spelling in (on_one_line(names), names) for k, name in enumerate(spelling)}


def _cells(line: int, text: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter))]
    except csv.Error as error:
        raise Fault(str(error), line) from None


def _split(text: str) -> tuple[str, str]:
    """The value is the last word, so a name may hold spaces."""
    *name, value = text.rsplit(None, 1) or [""]
    return "".join(name), value


def _number(text: str, line: int) -> float:
    if not _NUMBER.fullmatch(text):
        raise Fault(f"{_quoted(text)} is not a number", line)
    return float(text.lower().replace("d", "e"))


def _quoted(text: str) -> str:
    return quoted(text.encode(errors="replace"))
