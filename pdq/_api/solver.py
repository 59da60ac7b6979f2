"""`pdq.Solver`: one model, solved again and again as it changes."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import sparray, spmatrix

from pdq._core import Edit, Indices, InputError, edit_of, validation
from pdq._core.edits import insertion
from pdq._driver.jobs.program import Start
from pdq._driver.warm.basis import KeptBasis
from pdq._driver.warm.path import KeptPath
from pdq._model import EditedModel, Model, column_mask, is_same_matrix, rebuilt, require_linear
from pdq._pipeline import editing
from pdq._pipeline.curvature import Curvature
from pdq._pipeline.solve import solve_by
from pdq._pipeline.start import starting_sides
from pdq._result import Basis, Result
from pdq._settings import settings_from

_CACHES = {"_path": KeptPath, "_basis": KeptBasis, "_curvature": Curvature}


class Solver:
    """Starts each solve from what the last one found.

    For an LP with `crossover=True` that is its basis, from which the simplex method goes on.
    Otherwise it is a point on the barrier's path. The keywords are those of `solve`. It works on
    its own copy of the model, and a change that is not valid changes nothing. Use it from one
    thread at a time.

    Raises:
        InputError: The model, a setting or a change is not valid.
    """

    def __init__(self, model: Model, **settings: Any) -> None:
        self._settings, self._model = settings_from(settings), EditedModel(model)
        self._path, self._basis, self._curvature = KeptPath(), KeptBasis(), Curvature()

    @property
    def model(self) -> Model:
        """A copy of the model as it now stands."""
        return rebuilt(self._model)

    def update(
        self,
        *,
        c: ArrayLike | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        col_lower: ArrayLike | None = None,
        col_upper: ArrayLike | None = None,
    ) -> None:
        """Replace the costs or bounds that are given."""
        rows, columns = self._shape
        changes = {} if c is None else {"c": validation.vector("c", validation.costs(c), columns)}
        for name, given, count in (
            ("row_lower", row_lower, rows),
            ("row_upper", row_upper, rows),
            ("col_lower", col_lower, columns),
            ("col_upper", col_upper, columns),
        ):
            if given is not None:
                changes[name] = validation.bounds(name, given, count, math.nan)
        self._model.change(changes)

    def add_rows(
        self,
        A: ArrayLike | sparray | spmatrix,
        *,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        row_names: Iterable[str] | None = None,
    ) -> None:
        """Append rows. `A` has a column for each of the model's; a vector is one row."""
        rows, columns = self._shape
        changes = editing.with_rows(self._model, A, row_lower, row_upper, row_names)
        added = changes["matrix"].rows - rows
        self._edit(changes, insertion(columns + rows, added, columns + rows))

    def add_columns(
        self,
        A: ArrayLike | sparray | spmatrix,
        *,
        c: ArrayLike,
        col_lower: ArrayLike | None = None,
        col_upper: ArrayLike | None = None,
        col_names: Iterable[str] | None = None,
    ) -> None:
        """Append columns. `A` has a row for each of the model's; a vector is one column.

        They have no entries in Q.
        """
        rows, columns = self._shape
        changes = editing.with_columns(self._model, A, c, col_lower, col_upper, col_names)
        self._edit(changes, insertion(columns, len(changes["c"]) - columns, columns + rows))

    def delete_rows(self, indices: Iterable[int | str] | int | str) -> None:
        """By index or name. The later rows move up."""
        rows, columns = self._shape
        kept = editing.all_but("row", self._model.row_names, rows, indices)
        self._keep_only(kept, np.arange(columns, dtype=np.int32))

    def delete_columns(self, indices: Iterable[int | str] | int | str) -> None:
        """By index or name. The later columns move up."""
        rows, columns = self._shape
        kept = editing.all_but("column", self._model.col_names, columns, indices)
        self._keep_only(np.arange(rows, dtype=np.int32), kept)

    def set_basis(self, start: Result | Basis | str | os.PathLike[str]) -> None:
        """Have the next solve pivot from a result's basis, or from that in a .bas file.

        It need not be optimal, feasible or regular. The solver must have `crossover=True`.
        """
        require_linear(self._model, "a starting basis")
        if not self._settings.crossover:
            raise InputError("a starting basis needs Solver(model, crossover=True)")
        self._basis.start_from(starting_sides(self._model, start))

    def solve(self) -> Result:
        """As `pdq.solve` of the model as it now stands, and through the same final check."""
        pivots = self._settings.crossover and self._model.Q is None
        start = Start(basis=self._basis) if pivots else Start(path=self._path)
        return solve_by(self._model, self._settings, start, self._curvature)

    @property
    def _shape(self) -> tuple[int, int]:
        return self._model.matrix.rows, self._model.matrix.columns

    def _keep_only(self, rows: Indices, columns: Indices) -> None:
        edit = edit_of(columns, rows, len(self._model.c))
        self._edit(editing.with_only(self._model, rows, columns), edit)

    def _edit(self, changes: editing.Changes, edit: Edit) -> None:
        columns = changes["matrix"].columns
        if self._settings.dense_columns is not None:
            dense = np.flatnonzero(column_mask(self._model, self._settings.dense_columns))
            dense = np.flatnonzero(np.isin(edit.origin[:columns], dense))
            self._settings = replace(self._settings, dense_columns=dense.tolist())
        # The tree would not know the nodes of new rows and columns.
        self._model.change(changes | {"tree": None})
        self._basis.follow(edit, columns)
        self._path.follow(edit)

    def __getstate__(self) -> dict[str, Any]:
        """What it has found stays behind, so a copy's first solve is cold."""
        kept = {name: value for name, value in vars(self).items() if name not in _CACHES}
        return kept | {"_model": self.model}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, **{name: cache() for name, cache in _CACHES.items()})
        self._model = EditedModel(self._model)
        vars(self).pop("_runs", None)  # the name under which version 1 pickled them


class AdjustableSolver(Solver):
    """For pdq's own callers, which also change its settings, its objective and its entries."""

    @property
    def own_model(self) -> Model:
        """No copy, so its data are not to be changed."""
        return self._model

    def solve_with(self, **settings: Any) -> Result:
        self._settings = settings_from(settings)
        return self.solve()

    def set_objective(self, offset: float, maximize: bool, Q: sparray | None = None) -> None:
        model, hessian = self._model, validation.hessian(Q, len(self._model.c))
        changes = {"offset": validation.number("offset", offset), "maximize": maximize}
        if not is_same_matrix(hessian, model.Q) or (Q is not None and maximize != model.maximize):
            # What was kept of the last solve has Q in it.
            self._path.follow(insertion(0, 0, sum(self._shape)))
            model.change({"Q": hessian})
        model.change(changes)

    def replace_model(self, model: Model, edit: Edit) -> None:
        self._edit(vars(EditedModel(model)), edit)
