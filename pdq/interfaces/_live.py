"""An LP or a QP that a modelling tool edits piece by piece, and solves from its last answer."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TextIO

import numpy as np
from scipy.sparse import csr_array

from pdq._api.solver import AdjustableSolver
from pdq._core import NEW, Floats, edit_of
from pdq._model import Model
from pdq._result import Result
from pdq.interfaces._shared import hessian_of_products, solve_logged


@dataclass(slots=True, eq=False)
class _Line:
    """A column or a row. `place` is its index in the solver, and `serial` never changes."""

    serial: int
    lower: float = -math.inf
    upper: float = math.inf
    place: int = NEW
    # A row's, by the serials of their columns.
    serials: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    values: Floats = field(default_factory=lambda: np.empty(0))


class Lines:
    """The columns, or the rows, by the tool's own keys. A bound of None is infinite.

    One that is dropped and put back before the next solve keeps its place in the basis.
    If nothing has changed since the last result, `by_key` is in its order.
    """

    def __init__(self) -> None:
        self.by_key: dict[Hashable, _Line] = {}
        self._dropped: dict[Hashable, _Line] = {}
        self._changed: list[_Line] = []
        self.lower, self.upper = np.empty(0), np.empty(0)
        self.serials, self.is_rearranged = 0, False

    def put(self, key: Hashable, lower: float | None, upper: float | None) -> None:
        if key not in self.by_key:
            self.by_key[key] = self._dropped.pop(key, _Line(self.serials))
            self.serials, self.is_rearranged = self.serials + 1, True
        line = self.by_key[key]
        line.lower = -math.inf if lower is None else float(lower)
        line.upper = math.inf if upper is None else float(upper)
        self._changed.append(line)

    def drop(self, key: Hashable) -> None:
        self._dropped[key], self.is_rearranged = self.by_key.pop(key), True

    def place(self, key: Hashable) -> int:
        """Its index in the last result, or `NEW`."""
        return self.by_key[key].place

    def gather_bounds(self) -> None:
        if self.is_rearranged:
            self.lower = np.array([line.lower for line in self.by_key.values()], float)
            self.upper = np.array([line.upper for line in self.by_key.values()], float)
        else:
            for line in self._changed:
                self.lower[line.place], self.upper[line.place] = line.lower, line.upper
        self._changed.clear()

    def origins(self) -> np.ndarray:
        return np.array([line.place for line in self.by_key.values()], np.int32)

    def settle(self) -> None:
        """The solver now has them, in this order."""
        for place, line in enumerate(self.by_key.values()):
            line.place = place
        self._dropped.clear()
        self.is_rearranged = False


class ObjectiveTerms(NamedTuple):
    """Each of the `products` is two columns and their coefficient."""

    costs: Mapping[Any, float]
    offset: float
    maximize: bool
    products: Sequence[tuple[Hashable, Hashable, float]] = ()


class LiveProgram:
    """It keeps the columns and the rows. Each solve is given the objective."""

    def __init__(self) -> None:
        self.columns, self.rows = Lines(), Lines()
        self._solver = AdjustableSolver(Model(c=[]))
        self._has_new_entries = False

    def set_entries(
        self, key: Hashable, columns: Iterable[Hashable], values: Iterable[float]
    ) -> None:
        """All those of a row."""
        row, by_key = self.rows.by_key[key], self.columns.by_key
        serials = np.array([by_key[column].serial for column in columns], np.int64)
        floats = np.array(list(values), float)
        if row.place != NEW and not self._has_new_entries:
            is_same = np.array_equal(serials, row.serials) and np.array_equal(floats, row.values)
            self._has_new_entries = not is_same
        row.serials, row.values = serials, floats

    def solve(
        self,
        objective: ObjectiveTerms,
        settings: Mapping[str, Any],
        relaxed_integers: int,
        streams: Sequence[TextIO] = (),
    ) -> Result:
        """An LP's answer is a vertex unless the settings say otherwise."""
        solver, columns, rows = self._solver, self.columns, self.rows
        columns.gather_bounds()
        rows.gather_bounds()
        bounds = {"col_lower": columns.lower, "col_upper": columns.upper}
        bounds |= {"row_lower": rows.lower, "row_upper": rows.upper}
        if columns.is_rearranged or rows.is_rearranged or self._has_new_entries:
            self._replace_matrix()
        c = np.zeros(len(columns.lower))
        for key, cost in objective.costs.items():
            c[columns.by_key[key].place] = cost
        solver.update(c=c, **bounds)
        solver.set_objective(objective.offset, objective.maximize, self._hessian(objective))
        solver.own_model.relaxed_integers = relaxed_integers
        wants_vertex = solver.own_model.Q is None and settings.get("regularization") != "fixed"
        settings = {"crossover": wants_vertex, **settings}
        return solve_logged(solver.own_model, settings, streams, solver.solve_with)

    def _hessian(self, objective: ObjectiveTerms) -> Any:
        place = self.columns.place
        products = [(place(one), place(other), value) for one, other, value in objective.products]
        return hessian_of_products(products, len(self.columns.lower)) if products else None

    def _replace_matrix(self) -> None:
        columns, rows = self.columns, self.rows
        shape, lines = (len(rows.by_key), len(columns.by_key)), rows.by_key.values()
        places = np.full(columns.serials, NEW)
        places[[line.serial for line in columns.by_key.values()]] = np.arange(shape[1])
        indices = places[np.concatenate([np.empty(0, np.int64), *(row.serials for row in lines)])]
        values = np.concatenate([np.empty(0), *(row.values for row in lines)])
        starts = np.cumsum([0, *(len(row.values) for row in lines)])
        model = Model(c=np.zeros(shape[1]), A=csr_array((values, indices, starts), shape))
        old_columns = len(self._solver.own_model.c)
        edit = edit_of(columns.origins(), rows.origins(), old_columns, not self._has_new_entries)
        self._solver.replace_model(model, edit)
        columns.settle()
        rows.settle()
        self._has_new_entries = False
