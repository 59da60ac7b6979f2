"""Matches the entries of a solution file to the rows and columns of a model."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from pdq._core import Floats, spelling_hint
from pdq._io.lp.keywords import UPPER_SIDE
from pdq._io.names import given_or_default, unused_name
from pdq._io.portable import CONSTANT_COLUMN
from pdq._io.precision import Precision
from pdq._io.records import Claim, ModelRecord
from pdq._io.solution.names import on_one_line
from pdq._io.solution.text import numeral, shown
from pdq._io.text import Fault


class Record(NamedTuple):
    """A row or a column in another solver's listing. Some styles have no names, or no duals."""

    line: int
    name: str | None
    value: float
    dual: float | None


class Entries:
    """Collects a file's entries. In any vector that it mentions, those it leaves out are zero."""

    def __init__(self, model: ModelRecord) -> None:
        self._model = model
        self.rows, self.columns = model.A.shape
        self._names = {
            "row": given_or_default(model.row_names, self.rows, "R"),
            "column": given_or_default(model.col_names, self.columns, "C"),
        }
        self._places = {kind: _places(names) for kind, names in self._names.items()}
        # The solver may have read a file in which pdq wrote the constant as one more column.
        self._constant = unused_name(CONSTANT_COLUMN, self._places["column"])
        self._entries: dict[tuple[str, str], dict[int, float]] = {("x", "column"): {}}
        self.status: str | None = None
        self.objective: float | None = None
        self.precision = Precision()

    def number(self, text: str, line: int) -> float:
        """An entry's value. Its digits tell how precise the file is."""
        return self.precision.note(numeral(text, line))

    def has(self, kind: str, name: str) -> bool:
        return name in self._places[kind]

    def names(self) -> Iterator[str]:
        return chain(*self._names.values())

    def fits_columns(self, count: int) -> bool:
        return count in (self.columns, self.columns + bool(self._model.offset))

    @property
    def certified_kind(self) -> str:
        return "row" if self.status == "infeasible" else "column"

    def mention(self, vector: str, kind: str) -> dict[int, float]:
        return self._entries.setdefault((vector, kind), {})

    def put(self, vector: str, kind: str, name: str, value: float, line: int = 0) -> None:
        entries, place = self.mention(vector, kind), self._places[kind].get(name)
        if place is None:
            if kind == "column" and name == self._constant and self._model.offset:
                return
            hint = spelling_hint(name, self._names[kind])
            raise Fault(f"the model has no {kind} {shown(name)}{hint}", line)
        if place in entries:
            raise Fault(f"{kind} {shown(name)} is given twice", line)
        entries[place] = value

    def put_listing(self, columns: Sequence[Record], rows: Sequence[Record]) -> None:
        """The duals count only if every row and column has one."""
        self._put_columns("x", columns, [record.value for record in columns])
        reduced_costs = [record.dual for record in columns if record.dual is not None]
        if len(reduced_costs) < max(len(columns), self.columns):
            return
        if (duals := self._row_duals(rows)) is not None:
            self._put_columns("reduced_costs", columns, reduced_costs)
            self.mention("row_duals", "row").update(duals)
            self._undo_negation()

    def claim(self) -> Claim:
        return Claim(
            status=self.status,
            objective=self.objective,
            x=self._vector("x", "column"),
            row_duals=self._vector("row_duals", "row"),
            reduced_costs=self._vector("reduced_costs", "column"),
            certificate=self._vector("certificate", self.certified_kind),
        )

    def _put_columns(self, vector: str, columns: Sequence[Record], values: list[float]) -> None:
        entries = self.mention(vector, "column")
        if any(record.name is None for record in columns):
            if not self.fits_columns(len(columns)):
                count = f"{len(columns):,} unnamed columns, but the model has {self.columns:,}"
                raise Fault(f"the file has {count}", columns[-1].line)
            entries.update(enumerate(values[: self.columns]))
            return
        for record, value in zip(columns, values, strict=True):
            self.put(vector, "column", record.name or "", value, record.line)

    def _row_duals(self, rows: Sequence[Record]) -> dict[int, float] | None:
        """By name if that finds every row, or else by position, as for rows without names."""
        if any(record.dual is None for record in rows):
            return None
        places, duals = self._places["row"], dict[int, float]()
        for record in rows:
            name = record.name or ""
            # In LP format, a row with two bounds was written as two.
            if (place := places.get(name, places.get(name.removesuffix(UPPER_SIDE)))) is not None:
                duals[place] = duals.get(place, 0.0) + (record.dual or 0.0)
        if len(duals) == self.rows:
            return duals
        if len(rows) == self.rows + 1:
            rows = self._without_objective(rows)
        if len(rows) != self.rows:
            return None
        return {i: record.dual or 0.0 for i, record in enumerate(rows)}

    def _without_objective(self, rows: Sequence[Record]) -> Sequence[Record]:
        """Some styles list it as a row. It is the one without which the activities fit best."""
        activity = self._model.A @ self._filled("x", "column")
        listed = np.array([record.value for record in rows])
        before, after = (np.abs(part - activity) for part in (listed[:-1], listed[1:]))
        misfits = np.append(0.0, np.cumsum(before - after))
        misfits[[bool(record.dual) for record in rows]] = np.inf
        k = int(misfits.argmin())
        return [] if rows[k].dual else [*rows[:k], *rows[k + 1 :]]

    def _undo_negation(self) -> None:
        """A solver that cannot read a maximization is given its negative, and answers for that."""
        duals, costs = self.mention("row_duals", "row"), self.mention("reduced_costs", "column")
        priced = self._model.A.T @ self._filled("row_duals", "row")
        priced += self._filled("reduced_costs", "column")
        if self._model.maximize and priced @ self._model.c < 0:
            for entries in (duals, costs):
                entries.update({k: -value for k, value in entries.items()})
            if self.objective is not None:
                self.objective = 0.0 - self.objective

    def _vector(self, vector: str, kind: str) -> Floats | None:
        return self._filled(vector, kind) if (vector, kind) in self._entries else None

    def _filled(self, vector: str, kind: str) -> Floats:
        entries, values = self._entries[vector, kind], np.zeros(len(self._names[kind]))
        values[list(entries)] = list(entries.values())
        return values


def _places(names: list[str]) -> dict[str, int]:
    """By each spelling that a writer may have given a name. Other solvers drop or fill spaces."""
    spellings = [[name.replace(" ", filler) for name in names] for filler in ("", "_")]
    spellings += [on_one_line(names), names]
    return {name: k for spelling in spellings for k, name in enumerate(spelling)}
