"""What the records of an MPS file mean: the objective, the ranges and the default bounds."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from pdq._core import Floats, Mask, Matrix, with_infinities
from pdq._io.mps._parser import MpsParser, Section
from pdq._io.mps.outline import Outline
from pdq._io.mps.quadratic import hessian_of
from pdq._io.mps.rows import RowRecords
from pdq._io.other_objectives import OtherObjectives
from pdq._io.records import ModelRecord
from pdq._io.text import Fault, Note, decode, quoted
from pdq._io.text.pasted import look_alike_notes

Records = NDArray[np.void]


class Interpreter:
    """Builds the model from a parsed file, adding to `notes` as it goes."""

    def __init__(self, parser: MpsParser, outline: Outline) -> None:
        self.notes = parser.notes() + outline.notes
        self.outline = outline
        self._entries, self._quadratic_entries, self._rows, self._columns = parser.records()
        self._raw_row_names = parser.row_names.lines()
        self._row_names = decode(self._raw_row_names).split("\n")[:-1]
        self._col_names = decode(parser.column_names.lines()).split("\n")[:-1]
        rhs = np.where(np.isnan(self._rows["rhs"]), 0.0, self._rows["rhs"])
        self._stated_rows = RowRecords(self._rows["kind"], rhs, self._rows["range"])
        self._is_constraint: Mask = self._rows["kind"] != ord("N")
        columns = self._columns
        self._is_integer: Mask = (columns["is_marked"] | columns["has_integer_bound"]) > 0
        self.pulp_sign = outline.pulp_sign
        sections = Section.RHS, Section.RANGES, Section.BOUNDS
        self.set_names = {section: parser.set_names_of(section) for section in sections}
        # An edit that splits a name in two would show in the notes or in the order of the columns.
        self.is_from_pdq = (
            outline.origin.opens_as_pdq_writes
            and not self.notes
            and bool((np.diff(self._entries["column"]) >= 0).all())
        )

    def record(self) -> ModelRecord:
        objective, names = self._objective_row(), self._col_names
        # Every declared row, the N rows among them.
        stated = self._summed(self._entries, "in row", self._row_names)
        row_lower, row_upper = self._row_bounds()
        col_lower, col_upper = self._column_bounds()
        self.notes += look_alike_notes("row", self._row_names, self._rows["line"], self.is_from_pdq)
        self.notes += look_alike_notes("column", names, self._columns["line"], self.is_from_pdq)
        kept = np.flatnonzero(self._is_constraint)
        c = np.zeros(len(names)) if objective is None else stated[[objective]].toarray().ravel()
        return ModelRecord(
            c=0.0 - c if self.outline.costs_are_negated else c,
            Q=self._hessian(objective),
            A=stated[kept],
            row_lower=row_lower[kept],
            row_upper=row_upper[kept],
            col_lower=col_lower,
            col_upper=col_upper,
            offset=0.0 if objective is None else self._offset(objective),
            maximize=self.outline.maximize,
            name=self.outline.name,
            row_names=[self._row_names[i] for i in kept.tolist()],
            col_names=names,
            other_objectives=self._other_objectives(stated, objective),
        )

    def integer_columns(self) -> list[str]:
        return [self._col_names[j] for j in np.flatnonzero(self._is_integer).tolist()]

    def constraints(self) -> RowRecords:
        """The model's rows, as the file states them."""
        return RowRecords._make(part[self._is_constraint] for part in self._stated_rows)

    def last_bounds(self) -> NDArray[np.bytes_]:
        return self._columns["last_bound"].astype("<u2").view("S2")

    def objective_name(self) -> str | None:
        objective = self._objective_row()
        return None if objective is None else self._row_names[objective]

    def _other_objectives(self, stated: Matrix, objective: int | None) -> OtherObjectives | None:
        others = [i for i in np.flatnonzero(~self._is_constraint).tolist() if i != objective]
        if objective is None or not others:
            return None
        names, constants = tuple(self._row_names[i] for i in others), -self._stated_rows.rhs[others]
        return OtherObjectives(names, stated[others], constants, self._row_names[objective])

    def _objective_row(self) -> int | None:
        name = self.outline.objective_name
        if name is None:
            return None if self._is_constraint.all() else int(self._is_constraint.argmin())
        names = self._raw_row_names.split(b"\n")[:-1]
        if name not in names or self._is_constraint[names.index(name)]:
            cause = f"OBJNAME gives {quoted(name)}, which is not declared as an N row"
            raise Fault(cause, self.outline.objective_name_line)
        return names.index(name)

    def _offset(self, objective: int) -> float:
        rhs, line = float(self._stated_rows.rhs[objective]), int(self._rows["line"][objective])
        if np.isinf(rhs):
            raise Fault("the objective's constant is not finite", line)
        if rhs and self.outline.origin.states_constant_as_is:
            text = f"the constant is {rhs:g}, as lp_solve means it; most solvers would negate it"
            self.notes.append(Note(line, text))
            return rhs
        return 0.0 - rhs

    def _hessian(self, objective: int | None) -> Matrix | None:
        header, entries = self.outline.quadratic, self._quadratic_entries
        if header is None:
            return None
        names = self._raw_row_names.split(b"\n")
        if header.row and (objective is None or header.row != names[objective]):
            cause = f"QSECTION is on {quoted(header.row)}, which is not the objective"
            raise Fault(f"quadratic constraints are not supported: {cause}", header.line)
        stated = self._summed(entries, "with column", self._col_names)
        Q = hessian_of(stated, header.keyword, entries, self._col_names)
        return -Q if self.outline.costs_are_negated else Q

    def _summed(self, entries: Records, link: str, row_names: list[str]) -> Matrix:
        """In a message, `link` stands between the names of an entry's column and its row."""
        row, column = entries["row"], entries["column"]
        shape = len(row_names), len(self._columns)
        matrix = coo_array((entries["value"], (row, column)), shape).tocsc()
        if matrix.nnz == len(entries):
            return matrix

        def place(k: int) -> str:
            return f"column {self._col_names[column[k]]!r} {link} {row_names[row[k]]!r}"

        repeated = np.ones(len(entries), bool)
        repeated[np.unique(column.astype(np.int64) * shape[0] + row, return_index=True)[1]] = False
        if not np.isfinite(matrix.data).all():
            infinite = repeated & ~np.isfinite(matrix[row, column])
            _refuse(entries, infinite, lambda k: f"the sum of the entries of {place(k)} overflows")
        self._note(entries, repeated, lambda k: f"the repeated entries of {place(k)} are summed")
        return matrix

    def _row_bounds(self) -> tuple[Floats, Floats]:
        rows, names = self._rows, self._row_names
        lower, upper = self._stated_rows.bounds()
        is_unmet = self._is_constraint & ((lower == np.inf) | (upper == -np.inf))
        cause = "has an infinite right-hand side that nothing can meet"
        _refuse(rows, is_unmet, lambda i: f"row {names[i]!r} {cause}")
        is_idle = ~np.isnan(rows["range"]) & ~self._is_constraint
        self._note(rows, is_idle, lambda i: f"the range on the N row {names[i]!r} is ignored")
        return lower, upper

    def _column_bounds(self) -> tuple[Floats, Floats]:
        columns, names = self._columns, self._col_names
        lower, upper = with_infinities(columns["lower"]), with_infinities(columns["upper"])
        is_unmet, cause = (lower == np.inf) | (upper == -np.inf), "that nothing can meet"
        _refuse(columns, is_unmet, lambda j: f"column {names[j]!r} has an infinite bound {cause}")
        no_lower, no_upper = np.isnan(lower), np.isnan(upper)
        negative = no_lower & (upper < 0)
        text = "has a negative upper bound and no lower bound, so its lower bound is -infinity"
        self._note(columns, negative, lambda j: f"column {names[j]!r} {text}")
        lower[no_lower] = 0.0
        lower[negative] = -np.inf
        upper[no_upper] = np.inf
        upper[no_lower & no_upper & self._is_integer] = 1.0
        return lower, upper

    def _note(self, records: Records, where: Mask, describe: Callable[[int], str]) -> None:
        if where.any():
            first = _earliest(records, where)
            self.notes.append(Note(int(records["line"][first]), describe(first), int(where.sum())))


def _refuse(records: Records, where: Mask, describe: Callable[[int], str]) -> None:
    if where.any():
        first = _earliest(records, where)
        raise Fault(describe(first), int(records["line"][first]))


def _earliest(records: Records, where: Mask) -> int:
    return int(np.flatnonzero(where)[records["line"][where].argmin()])
