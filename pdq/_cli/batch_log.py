"""The output of `pdq batch`: a line for each model, appended as it finishes, and read to resume."""

import csv
import json
import os
from contextlib import suppress
from pathlib import PurePath
from typing import IO, Any

from pdq._cli import terminal
from pdq._core.errors import InputError

Record = dict[str, Any]

# What a result is the result of.
_IDENTITY = ("path", "stamp", "settings")
_HEADINGS = (
    *("file", "status", "objective", "iterations", "seconds", "primal_residual", "dual_residual"),
    *("gap", "relaxed_integers", "message", "warnings", *_IDENTITY),
)


class JsonLines:
    header = b""

    def line(self, record: Record) -> str:
        return terminal.json_line(record)

    def key(self, record: Record) -> str:
        return terminal.json_line({part: record.get(part) for part in _IDENTITY})

    def is_foreign(self, line: bytes, number: int) -> bool:
        return bool(line.strip()) and not line.startswith(b"{")

    def parsed(self, line: bytes) -> tuple[str, str]:
        """The key and the status."""
        record = json.loads(line)
        return self.key(record), record["status"]

    def ending(self, torn_line: bytes) -> bytes:
        return b"\n"


class CsvTable(JsonLines):
    header = ",".join(_HEADINGS).encode() + b"\n"

    def line(self, record: Record) -> str:
        from pdq._io.solution.names import as_csv_field

        return ",".join(map(as_csv_field, _cells(record, _HEADINGS)))

    def key(self, record: Record) -> str:
        return "\n".join(_cells(record, _IDENTITY))

    def is_foreign(self, line: bytes, number: int) -> bool:
        return number == 1 and not self.header.startswith(line.strip(b"\xef\xbb\xbf\r\n"))

    def parsed(self, line: bytes) -> tuple[str, str]:
        cells = dict(zip(_HEADINGS, next(csv.reader([line.decode()])), strict=True))
        return "\n".join(cells[part] for part in _IDENTITY), cells["status"]

    def ending(self, torn_line: bytes) -> bytes:
        return b'"\n' if torn_line.count(b'"') % 2 else b"\n"


def _cells(record: Record, headings: tuple[str, ...]) -> list[str]:
    """Control characters are spelt out, which keeps a record on one line."""
    from pdq._io.solution.names import as_text_cell

    plain = json.loads(terminal.json_line(record))
    plain["seconds"] = plain.get("times", {}).get("total")
    plain["warnings"] = "; ".join(plain.get("warnings", ()))
    return [
        as_text_cell(terminal.printable(value)) if isinstance(value, str) else _json_cell(value)
        for value in map(plain.get, headings)
    ]


def _json_cell(value: object) -> str:
    return "" if value is None else json.dumps(value)


class BatchLog:
    """The extension chooses the format, but a file that already holds JSON lines goes on so.

    Raises:
        InputError: The file holds something else, or its extension promises something else.
    """

    def __init__(self, path: str) -> None:
        self._statuses: dict[str, str] = {}
        self._last_line = b""
        if os.path.isfile(path):
            with open(path, "rb") as file:
                self._style = _style(path, holds_json=file.read(1) == b"{")
                file.seek(0)
                for number, self._last_line in enumerate(file, 1):
                    if self._style.is_foreign(self._last_line, number):
                        raise InputError(f"{path}, line {number}: this is not a batch's output")
                    self._note(self._last_line)
        else:
            self._style = _style(path, holds_json=False)

    def earlier_status(self, label: Record) -> str | None:
        return self._statuses.get(self._style.key(label))

    def append(self, file: IO[bytes], record: Record) -> None:
        opening = b"" if self._last_line else self._style.header
        if self._last_line and not self._last_line.endswith(b"\n"):
            opening = self._style.ending(self._last_line)
        self._last_line = self._style.line(record).encode() + b"\n"
        file.write(opening + self._last_line)
        file.flush()

    def _note(self, line: bytes) -> None:
        """A line that a crash cut short is passed over."""
        with suppress(ValueError, KeyError, csv.Error):
            key, status = self._style.parsed(line)
            if status not in ("error", "interrupted"):
                self._statuses[key] = status


def _style(path: str, holds_json: bool) -> JsonLines:
    from pdq._io.text.atomic import COMPRESSORS
    from pdq._io.text.promises import promised_format

    suffix = PurePath(path).suffix.lower()
    if holds_json:
        if suffix == ".csv":
            terminal.note(f"warning: {path} holds JSON lines, and gets more; CSV needs a new file")
        return JsonLines()
    if suffix in COMPRESSORS:
        raise InputError(f"{path}: a batch's output grows line by line, so it cannot be compressed")
    is_csv = promised_format(path, "a batch's results", (".jsonl", ".json", ".csv")) == ".csv"
    return CsvTable() if is_csv else JsonLines()
