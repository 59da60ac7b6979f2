"""pdq and HiGHS as sessions that keep a model, and a recording that gives both the same work."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import pdq
from benchmarks.comparison.simplex import highs_with
from generators.loops import Opener, Session
from pdq._core.arrays import Floats
from pdq._result import Basis

# Its warm dual simplex method can cycle on a metabolic model. The limit is for each solve.
HIGHS_OPTIONS = {"presolve": "choose", "simplex_iteration_limit": 5000}


class PdqSession:
    def __init__(self, model: pdq.Model) -> None:
        self._solver = pdq.Solver(model, crossover=True)
        self._c, self._row_upper = model.c.copy(), model.row_upper.copy()
        self._lower, self._upper = model.col_lower.copy(), model.col_upper.copy()

    def set_cost(self, column: int, cost: float) -> None:
        self._c[column] = cost
        self._solver.update(c=self._c)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._lower[column], self._upper[column] = lower, upper
        self._solver.update(col_lower=self._lower, col_upper=self._upper)

    def set_row_uppers(self, upper: Floats) -> None:
        self._row_upper[: len(upper)] = upper
        self._solver.update(row_upper=self._row_upper)

    def add_column(self, entries: Floats, cost: float) -> None:
        self._solver.add_columns(entries, c=cost)

    def add_row(self, entries: Floats, lower: float) -> None:
        self._solver.add_rows(entries, row_lower=lower)

    def solve(self) -> float:
        self.result = self._solver.solve()
        return self.result.objective if self.result.status == "optimal" else math.nan

    def x(self) -> Floats:
        return self.result.x

    def row_duals(self) -> Floats:
        return self.result.row_duals


class HighsSession:
    """It is told only what has changed, and asked only for what the loop needs."""

    def __init__(self, model: pdq.Model, **options: object) -> None:
        self._highs, self._row_lower = highs_with(model), model.row_lower
        for name, value in {**HIGHS_OPTIONS, **options}.items():
            self._highs.setOptionValue(name, value)

    def set_cost(self, column: int, cost: float) -> None:
        self._highs.changeColCost(column, cost)

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)

    def set_row_uppers(self, upper: Floats) -> None:
        rows = np.arange(len(upper), dtype=np.int32)
        self._highs.changeRowsBounds(len(rows), rows, self._row_lower[: len(rows)], upper)

    def add_column(self, entries: Floats, cost: float) -> None:
        (rows,) = entries.nonzero()
        self._highs.addCol(cost, 0.0, math.inf, len(rows), rows, entries[rows])

    def add_row(self, entries: Floats, lower: float) -> None:
        (columns,) = entries.nonzero()
        self._highs.addRow(lower, math.inf, len(columns), columns, entries[columns])

    def solve(self) -> float:
        self._highs.run()
        is_optimal = self._highs.getModelStatus().name == "kOptimal"
        return float(self._highs.getObjectiveValue()) if is_optimal else math.nan

    def x(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def row_duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)


class Replay(NamedTuple):
    """`cold_seconds` is the part that went on opening the sessions, and on their first solves."""

    seconds: float
    cold_seconds: float
    optima: Floats


class Recording:
    """The calls that a loop makes on the sessions of one solver.

    At a degenerate vertex, two solvers would send the loop different ways.
    """

    def __init__(self, loop: Callable[[Opener], None], open_session: Opener) -> None:
        self._models: list[pdq.Model] = []
        self._calls: list[tuple[int, str, tuple[Any, ...]]] = []

        def open_recorded(model: pdq.Model) -> Any:
            self._models.append(model)
            return _Recorded(open_session(model), len(self._models) - 1, self._calls.append)

        loop(open_recorded)

    def replay(self, open_session: Opener) -> Replay:
        started, optima = time.perf_counter(), []
        sessions, cold = list(map(open_session, self._models)), set(range(len(self._models)))
        cold_seconds = time.perf_counter() - started
        for number, method, arguments in self._calls:
            called = time.perf_counter()
            answer = getattr(sessions[number], method)(*arguments)
            if method == "solve":
                optima.append(answer)
                cold_seconds += (time.perf_counter() - called) * (number in cold)
                cold.discard(number)
        return Replay(time.perf_counter() - started, cold_seconds, np.array(optima))


class _Recorded:
    def __init__(self, session: Session, number: int, note: Callable[[Any], None]) -> None:
        self._session, self._number, self._note = session, number, note

    def __getattr__(self, method: str) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            self._note((self._number, method, arguments))
            return getattr(self._session, method)(*arguments)

        return call


def resolved(model: pdq.Model, **settings: Any) -> pdq.Result:
    """The answer by pivots, from the basis of a model with other costs and fewer rows."""
    (rows, columns), A = model.A.shape, model.A.tocsr()
    kept = slice(rows - rows // 3)
    first = pdq.Model(
        c=model.c[::-1],
        A=A[kept],
        row_lower=model.row_lower[kept],
        row_upper=model.row_upper[kept],
        col_lower=model.col_lower,
        col_upper=model.col_upper,
        offset=model.offset,
        maximize=model.maximize,
    )
    solver = pdq.Solver(first, **{**settings, "crossover": True})
    statuses = np.full(kept.stop, "basic"), np.full(columns, "lower")
    solver.set_basis(Basis(row_status=statuses[0], col_status=statuses[1]))
    solver.solve()
    added = slice(kept.stop, None)
    solver.add_rows(A[added], row_lower=model.row_lower[added], row_upper=model.row_upper[added])
    solver.update(c=model.c)
    return solver.solve()
