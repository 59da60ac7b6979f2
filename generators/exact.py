"""The exact answer for a small model's doubles, by a simplex method in integer arithmetic."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

import pdq

# A bound is a rational number, or an infinite float.
Bound = Fraction | float
# After this many steps for each variable, Bland's rule takes over, which cannot cycle.
GREEDY_STEPS = 3


class Answer(NamedTuple):
    """`objective` is without the model's constant. `x` is an optimal vertex, rounded."""

    status: str
    objective: Fraction | None = None
    x: tuple[float, ...] = ()


def exact_bounds(model: pdq.Model) -> tuple[list[Bound], list[Bound]]:
    """The columns' and then the rows'."""
    sides = ((model.col_lower, model.row_lower), (model.col_upper, model.row_upper))
    lower, upper = (
        [value if math.isinf(value) else Fraction(value) for value in np.concatenate(side).tolist()]
        for side in sides
    )
    return lower, upper


def exact_values(model: pdq.Model, x: Any) -> list[Fraction]:
    """x, and then Ax."""
    point, activity = [Fraction(value) for value in x], [Fraction(0)] * model.A.shape[0]
    entries = model.A.tocoo()
    for i, j, value in zip(entries.row, entries.col, entries.data.tolist(), strict=True):
        activity[i] += Fraction(value) * point[j]
    return point + activity


def exact_answer(model: pdq.Model, bounds: tuple[list[Bound], list[Bound]] | None = None) -> Answer:
    """`bounds`, if given, replace the model's. Their denominators must be powers of two."""
    lower, upper = bounds or exact_bounds(model)
    if any(low > high for low, high in zip(lower, upper, strict=True)):
        return Answer("infeasible")
    sense = -1 if model.maximize else 1
    answer = _Dictionary(np.vstack([model.A.toarray(), sense * model.c]), lower, upper).solve()
    return (
        answer if answer.objective is None else answer._replace(objective=sense * answer.objective)
    )


class _Dictionary:
    """`divisor` times the basic variables, and then the objective, is `table` times the others.

    Pivots keep every entry an integer, as in Bareiss's elimination. None stands for no bound.
    """

    def __init__(self, rows: Any, lower: list[Bound], upper: list[Bound]) -> None:
        exact = [[Fraction(value) for value in row] for row in rows.tolist()]
        scales = [max((value.denominator for value in row), default=1) for row in exact]
        self.table = np.empty(rows.shape, object)
        self.table[:] = [[int(a * s) for a in row] for row, s in zip(exact, scales, strict=True)]
        self.divisor, columns = 1, rows.shape[1]
        finite = [bound for bound in lower + upper if isinstance(bound, Fraction)]
        unit = max((bound.denominator for bound in finite), default=1)
        factors = [unit * scale for scale in [1] * columns + scales[:-1]]
        self.lower, self.upper = (
            [
                int(b * f) if isinstance(b, Fraction) else None
                for b, f in zip(side, factors, strict=True)
            ]
            for side in (lower, upper)
        )
        self.unit, self.objective_unit = unit, unit * scales[-1]
        self.nonbasic, self.basic = list(range(columns)), list(range(columns, len(lower)))
        self.x = np.empty(columns, object)
        self.x[:] = [
            min((b for b in (self.lower[j], self.upper[j]) if b is not None), key=abs, default=0)
            for j in self.nonbasic
        ]

    def solve(self) -> Answer:
        """While any variable is out of bounds, the cost is the sum of the violations."""
        steps = 0
        while True:
            values = self.table @ self.x
            signs = [
                self._violation(j, value) for j, value in zip(self.basic, values, strict=False)
            ]
            costs = self.table[-1]
            if any(signs):
                costs = sum(sign * self.table[i] for i, sign in enumerate(signs) if sign)
            improving = [k for k, cost in enumerate(costs) if self._can_improve(k, cost)]
            if not improving and any(signs):
                return Answer("infeasible")
            if not improving:
                objective = Fraction(values[-1], self.divisor * self.objective_unit)
                return Answer("optimal", objective, self._vertex(values))
            steps += 1
            if steps <= GREEDY_STEPS * len(self.lower):
                k = max(improving, key=lambda k: abs(costs[k]))
            else:
                k = min(improving, key=lambda k: self.nonbasic[k])
            if not self._step(k, 1 if costs[k] < 0 else -1, values, signs):
                return Answer("unbounded")

    def _vertex(self, values: Any) -> tuple[float, ...]:
        scaled = dict(zip(self.basic, values, strict=False))
        scaled |= dict(zip(self.nonbasic, self.x * self.divisor, strict=True))
        return tuple(scaled[j] / (self.divisor * self.unit) for j in range(len(self.x)))

    def _violation(self, j: int, value: int) -> int:
        lower, upper = self.lower[j], self.upper[j]
        if lower is not None and value < lower * self.divisor:
            return -1
        return int(upper is not None and value > upper * self.divisor)

    def _can_improve(self, k: int, cost: int) -> bool:
        return cost != 0 and self.x[k] != (self.upper if cost < 0 else self.lower)[self.nonbasic[k]]

    def _step(self, k: int, way: int, values: Any, signs: list[int]) -> bool:
        """False if nothing blocks the k-th nonbasic variable."""
        blocks = []
        if (own := (self.upper if way > 0 else self.lower)[self.nonbasic[k]]) is not None:
            blocks.append((Fraction(abs(own - self.x[k])), self.nonbasic[k], -1, own))
        for i, j in enumerate(self.basic):
            rate = way * self.table[i, k]
            if rate == 0 or rate * signs[i] > 0:
                continue
            bound = (self.upper if (signs[i] or rate) > 0 else self.lower)[j]
            if bound is not None:
                blocks.append((Fraction(bound * self.divisor - values[i], rate), j, i, bound))
        if blocks:
            _, _, i, self.x[k] = min(blocks)
            if i >= 0:
                self._pivot(i, k)
        return bool(blocks)

    def _pivot(self, i: int, k: int) -> None:
        row, column, pivot = self.table[i].copy(), self.table[:, k].copy(), self.table[i, k]
        table = (self.table * pivot - np.outer(column, row)) // self.divisor
        table[i], table[:, k] = -row, column
        table[i, k] = self.divisor
        self.table, self.divisor = (table, pivot) if pivot > 0 else (-table, -pivot)
        self.basic[i], self.nonbasic[k] = self.nonbasic[k], self.basic[i]
