"""`pdq.Solver`: one model, solved again and again as it changes."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import sparray, spmatrix

from pdq._api import editing
from pdq._api.solve import solve_by
from pdq._api.start import starting_sides
from pdq._core import validation
from pdq._core.arrays import Indices
from pdq._core.edits import NEW, edit_of
from pdq._core.errors import InputError
from pdq._driver.kept_basis import KeptBasis
from pdq._driver.strategy import warm_outcome_of
from pdq._driver.warm import WarmStarts
from pdq._model import Model, column_mask, rebuilt
from pdq._result import Basis, Result
from pdq._settings import settings_from
from pdq._simplex.bases import sides_of

_CACHES = {"_starts": WarmStarts, "_basis": KeptBasis}


class Solver:
    """Starts each solve from what the last one found.

    With `crossover=True` that is its basis, from which the simplex method goes on. Otherwise it is
    a point on the barrier's path. The keywords are those of `solve`. It works on its own copy of
    the model, and a change that is not valid changes nothing. Use it from one thread at a time.

    Raises:
        InputError: The model, a setting or a change is not valid.
    """

    def __init__(self, model: Model, **settings: Any) -> None:
        self._settings, self._model = settings_from(settings), rebuilt(model)
        self._starts, self._basis = WarmStarts(), KeptBasis()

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
        rows, columns = self._model.A.shape
        changes = {} if c is None else {"c": validation.vector("c", validation.costs(c), columns)}
        for name, given, count in (
            ("row_lower", row_lower, rows),
            ("row_upper", row_upper, rows),
            ("col_lower", col_lower, columns),
            ("col_upper", col_upper, columns),
        ):
            if given is not None:
                changes[name] = validation.bounds(name, given, count, math.nan)
        vars(self._model).update(changes)

    def add_rows(
        self,
        A: ArrayLike | sparray | spmatrix,
        *,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        row_names: Iterable[str] | None = None,
    ) -> None:
        """Append rows. `A` has a column for each of the model's; a vector is one row."""
        rows, columns = self._model.A.shape
        changes = editing.with_rows(self._model, A, row_lower, row_upper, row_names)
        self._edit(changes, _first(columns, columns), _first(rows, changes["A"].shape[0]))

    def add_columns(
        self,
        A: ArrayLike | sparray | spmatrix,
        *,
        c: ArrayLike,
        col_lower: ArrayLike | None = None,
        col_upper: ArrayLike | None = None,
        col_names: Iterable[str] | None = None,
    ) -> None:
        """Append columns. `A` has a row for each of the model's; a vector is one column."""
        rows, columns = self._model.A.shape
        changes = editing.with_columns(self._model, A, c, col_lower, col_upper, col_names)
        self._edit(changes, _first(columns, changes["A"].shape[1]), _first(rows, rows))

    def delete_rows(self, indices: Iterable[int | str] | int | str) -> None:
        """By index or name. The later rows move up."""
        model, (rows, columns) = self._model, self._model.A.shape
        kept = _first(columns, columns), editing.all_but("row", model.row_names, rows, indices)
        self._edit(editing.with_only(model, *kept[::-1]), *kept)

    def delete_columns(self, indices: Iterable[int | str] | int | str) -> None:
        """By index or name. The later columns move up."""
        model, (rows, columns) = self._model, self._model.A.shape
        kept = editing.all_but("column", model.col_names, columns, indices), _first(rows, rows)
        self._edit(editing.with_only(model, *kept[::-1]), *kept)

    def set_basis(self, start: Result | Basis | str | os.PathLike[str]) -> None:
        """Have the next solve pivot from a result's basis, or from that in a .bas file.

        It need not be optimal, feasible or regular. The solver must have `crossover=True`.
        """
        if not self._settings.crossover:
            raise InputError("a starting basis needs Solver(model, crossover=True)")
        self._basis.start_from(starting_sides(self._model, start))

    def solve(self) -> Result:
        """As `pdq.solve` of the model as it now stands, and through the same final check."""
        if not self._settings.crossover:
            return solve_by(partial(warm_outcome_of, self._starts), self._model, self._settings)
        basis = self._basis
        result = solve_by(basis.outcome_of, self._model, self._settings)
        if not basis.has_pivoted and result.basis is not None:
            basis.start_from(sides_of(result.basis))
            basis.note_cold_run(result.iterations, result)
        return result

    def _edit(
        self, changes: editing.Changes, columns: Indices, rows: Indices, keeps_entries: bool = True
    ) -> None:
        """`columns` and `rows` have the old index of each, or `NEW`."""
        edit = edit_of(columns, rows, len(self._model.c), keeps_entries)
        if self._settings.dense_columns is not None:
            is_dense = np.append(column_mask(self._model, self._settings.dense_columns), False)
            dense_columns = np.flatnonzero(is_dense[columns]).tolist()
            self._settings = replace(self._settings, dense_columns=dense_columns)
        vars(self._model).update(changes)
        self._basis.follow(edit, len(columns))
        self._starts.follow(edit)

    def __getstate__(self) -> dict[str, Any]:
        """What it has found stays behind, so a copy's first solve is cold."""
        return {name: value for name, value in vars(self).items() if name not in _CACHES}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, **{name: cache() for name, cache in _CACHES.items()})
        vars(self).pop("_runs", None)  # the name under which version 1 pickled them


def _first(old: int, count: int) -> Indices:
    """The origins of `count` lines, of which the first are the `old` ones."""
    origin = np.arange(count, dtype=np.int32)
    origin[old:] = NEW
    return origin
