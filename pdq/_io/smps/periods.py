"""Reads a time file, which gives each of the core's rows and columns its period."""

from typing import IO

import numpy as np

from pdq._core import Indices
from pdq._io.smps.core import Core
from pdq._io.smps.lines import Fields
from pdq._io.smps.records import Periods
from pdq._io.text import Fault, Reading, Retyping, decode, quoted

_UNSET = -1
_MEMBER_SECTIONS = (b"ROWS", b"COLUMNS", b"COLS")


class TimeReader(Reading):
    def __init__(self, core: Core, source: IO[bytes], retyping: Retyping) -> None:
        self._core, self._lines = core, core.lines_of(source, retyping)
        self._stages: dict[str, int] = {}
        self._period_lines: list[int] = []
        # Each implicit period's column and row. With an N row it has no rows, unless it is first.
        self._starts: list[dict[str, int]] = []
        self._of_rows = np.full(len(core.row_names), _UNSET, np.int32)
        self._of_columns = np.full(len(core.col_names), _UNSET, np.int32)
        self.periods, self.notes = self._read(), self._lines.notes

    def _read(self) -> Periods:
        section = b""
        for is_header, fields in self._lines:
            if is_header:
                section = fields[0].upper()
                if section not in (b"TIME", b"NAME", b"PERIODS", *_MEMBER_SECTIONS):
                    raise self._lines.unexpected("TIME, PERIODS, ROWS, COLUMNS or ENDATA")
            elif section == b"PERIODS":
                self._read_period(fields)
            elif section in _MEMBER_SECTIONS:
                self._read_member(section == b"ROWS", fields)
            else:
                raise self._lines.unexpected("the header PERIODS, in column 1")
        self._lines.require_end_marker()
        if not self._stages:
            raise self._lines.fault("the file names no period")
        if self._starts:
            self._fill_from_starts()
        self._require_all_placed()
        self._require_no_foresight()
        return Periods(tuple(self._stages), self._of_rows, self._of_columns)

    def _read_period(self, fields: Fields) -> None:
        lines, is_implicit = self._lines, len(fields) == 3
        if len(fields) not in (1, 3) or (self._stages and is_implicit != bool(self._starts)):
            explicit = self._stages and not self._starts
            raise lines.unexpected("a period" if explicit else "a column, a row and a period")
        if (name := decode(fields[-1])) in self._stages:
            raise lines.fault(f"period {quoted(fields[-1])} is declared twice")
        self._stages[name] = len(self._stages)
        self._period_lines.append(lines.number)
        if is_implicit:
            column, row = self._core.column(fields[0], lines), self._core.row(fields[1], lines)
            self._starts.append({"column": column, "row": row})

    def _read_member(self, is_row: bool, fields: Fields) -> None:
        lines, kind = self._lines, "row" if is_row else "column"
        if self._starts:
            raise lines.fault(f"PERIODS has given each period's first {kind} already")
        if len(fields) != 2:
            raise lines.unexpected(f"a {kind} and its period")
        index = (self._core.row if is_row else self._core.column)(fields[0], lines)
        if (stage := self._stages.get(decode(fields[1]))) is None:
            raise lines.fault(f"period {quoted(fields[1])} is not declared in PERIODS")
        if index >= 0:
            stages = self._of_rows if is_row else self._of_columns
            if stages[index] not in (_UNSET, stage):
                raise lines.fault(f"{kind} {quoted(fields[0])} is put in two periods")
            stages[index] = stage

    def _fill_from_starts(self) -> None:
        for kind, stages in (("column", self._of_columns), ("row", self._of_rows)):
            stages[:], previous = 0, 0
            for stage, start in enumerate(self._starts):
                if (first := start[kind]) < 0:
                    continue
                if first < previous:
                    cause = f"in the core, this {kind} comes before that of an earlier period"
                    raise Fault(cause, self._period_lines[stage])
                stages[first:], previous = stage, first

    def _require_all_placed(self) -> None:
        for kind, names, stages in (
            ("row", self._core.row_names, self._of_rows),
            ("column", self._core.col_names, self._of_columns),
        ):
            if (stages == _UNSET).any():
                raise self._lines.fault(f"{kind} {names[stages.argmin()]!r} is given no period")

    def _require_no_foresight(self) -> None:
        entries, names = self._core.model.A.tocoo(), list(self._stages)
        stages: tuple[Indices, Indices] = self._of_rows[entries.row], self._of_columns[entries.col]
        if (is_early := (stages[0] < stages[1]) & (entries.data != 0)).any():
            k = is_early.argmax()
            row, column = self._core.row_names[entries.row[k]], self._core.col_names[entries.col[k]]
            cause = foresight(row, names[stages[0][k]], column, names[stages[1][k]])
            raise Fault(cause, self._period_lines[stages[1][k]])


def foresight(row: str, row_period: str, column: str, column_period: str) -> str:
    return (
        f"row {row!r} of period {row_period!r} has an entry in column {column!r}, which is not "
        f"decided until period {column_period!r}"
    )
