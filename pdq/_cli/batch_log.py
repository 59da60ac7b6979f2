"""The output of `pdq batch`: a line for each model, appended as it finishes, and read to resume."""

import codecs
import csv
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePath
from typing import IO, Any

from pdq._cli import terminal
from pdq._core import InputError
from pdq._io.solution.names import as_csv_field, as_text_cell
from pdq._io.text import decode, promised_format
from pdq._io.text.atomic import COMPRESSORS

Record = dict[str, Any]

# What a result is the result of.
_IDENTITY = ("path", "stamp", "settings")
_MEASURES = ("objective", "iterations", "seconds", "primal_residual", "dual_residual", "gap")
_HEADINGS = ("file", "status", *_MEASURES, "relaxed_integers", "message", "warnings", *_IDENTITY)
_HEADER = ",".join(_HEADINGS)
_WIDE_ENCODINGS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
# A title may stand above the headings.
_TITLE_LINES = 8
_FOREIGN = "this is not a batch's output"


class JsonLines:
    """It is given the lines that the file has so far."""

    header = ""

    def __init__(self, path: str, lines: Sequence[str]) -> None:
        for number, line in enumerate(lines, 1):
            if line.strip() and not line.startswith("{"):
                raise InputError(f"{path}, line {number}: {_FOREIGN}")

    def line(self, record: Record) -> str:
        return terminal.json_line(record)

    def key(self, record: Record) -> str:
        return terminal.json_line({part: record.get(part) for part in _IDENTITY})

    def parsed(self, line: str) -> tuple[str, str, bool]:
        """The key, the status, and whether integers were relaxed."""
        record = json.loads(line)
        return self.key(record), record["status"], bool(record.get("relaxed_integers"))

    def ending(self, torn_line: str) -> str:
        return ""


class CsvTable(JsonLines):
    """After a spreadsheet has saved it, new lines keep to its separators and its columns."""

    header = _HEADER

    def __init__(self, path: str, lines: Sequence[str]) -> None:
        titled = (k for k, line in enumerate(lines[:_TITLE_LINES]) if "residual" in line.lower())
        at = next(titled, 0)
        first = _HEADER if not lines or _HEADER.startswith(lines[at]) else lines[at]
        self._delimiter = max(",;\t", key=first.count)
        self._headings = ["_".join(heading.lower().split()) for heading in self._split(first)]
        if missing := [heading for heading in _HEADINGS if heading not in self._headings]:
            is_ours = len(missing) < len(_HEADINGS) / 2
            cause = f"the column {missing[0]!r} is missing" if is_ours else _FOREIGN
            raise InputError(f"{path}, line {at + 1}: {cause}")
        self._has_decimal_commas = any(
            "," in cells.get(heading, "") and "." not in cells[heading]
            for cells in map(self._by_heading, lines[at + 1 :])
            for heading in ("seconds", "gap")
        )

    def line(self, record: Record) -> str:
        cells = _cells(record, self._headings)
        for k, heading in enumerate(self._headings):
            if self._has_decimal_commas and heading in _MEASURES:
                cells[k] = cells[k].replace(".", ",")
        return self._delimiter.join(map(as_csv_field, cells))

    def key(self, record: Record) -> str:
        return "\n".join(_cells(record, _IDENTITY))

    def parsed(self, line: str) -> tuple[str, str, bool]:
        cells = self._by_heading(line)
        is_relaxed = bool(cells["relaxed_integers"].strip("0., "))
        return "\n".join(cells[part] for part in _IDENTITY), cells["status"], is_relaxed

    def ending(self, torn_line: str) -> str:
        return '"' * (torn_line.count('"') % 2)

    def _split(self, line: str) -> list[str]:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))
        return []

    def _by_heading(self, line: str) -> dict[str, str]:
        return dict(zip(self._headings, self._split(line), strict=False))


def _cells(record: Record, headings: Sequence[str]) -> list[str]:
    """Control characters are spelt out, which keeps a record on one line."""
    plain = json.loads(terminal.json_line(record))
    plain["seconds"] = plain.get("times", {}).get("total")
    plain["warnings"] = "; ".join(plain.get("warnings", ()))
    return [
        as_text_cell(terminal.printable(value)) if isinstance(value, str) else _json_cell(value)
        for value in (plain.get(heading) if heading in _HEADINGS else None for heading in headings)
    ]


def _json_cell(value: object) -> str:
    return "" if value is None else json.dumps(value)


class BatchLog:
    """The extension chooses the format, but a file that already holds JSON lines goes on so.

    The answer to a relaxation counts as a result only under `relax_integers`.

    Raises:
        InputError: The file holds something else, or its extension promises something else.
    """

    def __init__(self, path: str, relax_integers: bool) -> None:
        content = Path(path).read_bytes() if Path(path).is_file() else b""
        self._encoding = _WIDE_ENCODINGS.get(content[:2], "utf-8")
        if self._encoding != "utf-8":
            content = content.decode(self._encoding, "replace").encode()
        content = content.removeprefix(codecs.BOM_UTF8)
        lines = list(map(decode, content.splitlines()))
        self._style = _style(path, holds_json=content.startswith(b"{"))(path, lines)
        self._newline = "\r\n" if b"\r\n" in content else "\n"
        self._opening = ""
        if not lines and self._style.header:
            self._opening = self._style.header + self._newline
        elif lines and not content.endswith((b"\n", b"\r")):
            self._opening = self._style.ending(lines[-1]) + self._newline
        self._statuses: dict[str, str] = {}
        for line in lines:
            # A line that a crash cut short is passed over.
            with suppress(ValueError, KeyError):
                key, status, is_relaxed = self._style.parsed(line)
                if status not in ("error", "interrupted") and (relax_integers or not is_relaxed):
                    self._statuses[key] = status

    def earlier_status(self, label: Record) -> str | None:
        return self._statuses.get(self._style.key(label))

    def append(self, file: IO[bytes], record: Record) -> None:
        text, self._opening = self._opening + self._style.line(record) + self._newline, ""
        file.write(text.encode(self._encoding))
        file.flush()


def _style(path: str, holds_json: bool) -> type[JsonLines]:
    suffix = PurePath(path).suffix.lower()
    if holds_json:
        if suffix == ".csv":
            terminal.warn(f"{path} holds JSON lines, and gets more; CSV needs a new file")
        return JsonLines
    if suffix in COMPRESSORS:
        raise InputError(f"{path}: a batch's output grows line by line, so it cannot be compressed")
    is_csv = promised_format(path, "a batch's results", (".jsonl", ".json", ".csv")) == ".csv"
    return CsvTable if is_csv else JsonLines
