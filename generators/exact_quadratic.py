"""The exact answer for a small QP's doubles, in rational arithmetic.

A convex one goes to Lemke's method. Any other must be bounded and tiny: all its faces are tried.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

import pdq
from generators.disguises import changed
from generators.exact import Answer, exact_answer, exact_bounds


def rational(values: Any) -> Any:
    return np.vectorize(Fraction, [object])(values)


def exact_objective(model: pdq.Model, x: Any) -> Fraction:
    """With the model's constant."""
    assert model.Q is not None
    point = rational(x)
    linear = rational(model.c) + rational(model.Q.toarray()) @ point / 2
    return Fraction(model.offset) + Fraction(linear @ point)


def is_semidefinite(Q: Any) -> bool:
    rest = rational(Q)
    while len(rest):
        pivot, column, rest = rest[0, 0], rest[1:, 0], rest[1:, 1:]
        if pivot < 0 or (pivot == 0 and column.any()):
            return False
        if column.any():
            rest = rest - np.outer(column, column / pivot)
    return True


def exact_quadratic_answer(model: pdq.Model) -> Answer:
    """Its objective has the model's constant."""
    assert model.Q is not None
    sense = -1 if model.maximize else 1
    Q, c = sense * model.Q.toarray(), rational(sense * model.c)
    normals = rational(np.vstack([np.eye(len(c)), model.A.toarray()]))
    if is_semidefinite(Q):
        x = _convex_optimum(rational(Q), c, normals, *exact_bounds(model))
    else:
        points = _stationary_points(rational(Q), c, normals, *exact_bounds(model))
        x = min(points, key=lambda point: sense * exact_objective(model, point))
    if x is not None:
        return Answer("optimal", exact_objective(model, x), tuple(map(float, x)))
    is_feasible = exact_answer(changed(model, c=0 * model.c, Q=None)).status == "optimal"
    return Answer("unbounded" if is_feasible else "infeasible")


def _convex_optimum(Q: Any, c: Any, normals: Any, lower: Any, upper: Any) -> Any:
    """x is `origin` plus `ways` times a vector that is not negative. None if none is optimal."""
    size = len(c)
    origin = rational([0 if math.isinf(bound) else bound for bound in lower[:size]])
    ways = [(j, sign) for j in range(size) for sign in (1, -1)[: 1 + math.isinf(lower[j])]]
    limits = [(k, 1, lower[k]) for k in range(size, len(lower))]
    limits += [(k, -1, bound) for k, bound in enumerate(upper)]
    limits = [limit for limit in limits if not math.isinf(limit[2])]
    columns, signs = map(np.array, zip(*ways, strict=True))
    G = np.empty((len(limits), len(ways)), object)
    for row, (k, side, _) in zip(G, limits, strict=True):
        row[:] = side * signs * normals[k, columns]
    curved = Q[np.ix_(columns, columns)] * np.outer(signs, signs)
    M = np.block([[curved, -G.T], [G, np.zeros((len(G), len(G)), int)]])
    slacks = [side * (normals[k] @ origin - bound) for k, side, bound in limits]
    lengths = _Lemke(M, [*(signs * (c + Q @ origin)[columns]), *slacks]).solve()
    if lengths is None:
        return None
    for (j, sign), length in zip(ways, lengths, strict=False):
        origin[j] += sign * length
    return origin


class _Lemke:
    """Finds z ≥ 0 with w = Mz + q ≥ 0 and wᵀz = 0. Each row is an equation in whole numbers.

    The table's columns are q, then w, then z, and last the artificial variable.
    """

    def __init__(self, M: Any, q: list[Fraction]) -> None:
        self.size = size = len(q)
        self.rows: list[list[int]] = []
        for i in range(size):
            row = rational([q[i], *(int(i == k) for k in range(size)), *-M[i], -1])
            scale = math.lcm(*(value.denominator for value in row))
            self.rows.append([int(value * scale) for value in row])
        self.basic = list(range(1, size + 1))

    def solve(self) -> list[Fraction] | None:
        entering = artificial = 2 * self.size + 1
        if any(row[0] < 0 for row in self.rows):
            leaving = self._pivot(self._least(list(range(self.size)), entering), entering)
            while leaving != artificial:
                entering = leaving + (self.size if leaving <= self.size else -self.size)
                blocking = [i for i, row in enumerate(self.rows) if row[entering] > 0]
                if not blocking:
                    return None
                leaving = self._pivot(self._least(blocking, entering), entering)
        values = {j: Fraction(row[0], row[j]) for j, row in zip(self.basic, self.rows, strict=True)}
        return [values.get(j, Fraction(0)) for j in range(self.size + 1, artificial)]

    def _least(self, tied: list[int], entering: int) -> int:
        """The ratio test. Ties are broken lexicographically, so that it cannot cycle."""
        column = 0
        while len(tied) > 1:
            ratios = [Fraction(self.rows[i][column], abs(self.rows[i][entering])) for i in tied]
            least, column = min(ratios), column + 1
            tied = [i for i, ratio in zip(tied, ratios, strict=True) if ratio == least]
        return tied[0]

    def _pivot(self, i: int, entering: int) -> int:
        if self.rows[i][entering] < 0:
            self.rows[i] = [-value for value in self.rows[i]]
        own = self.rows[i]
        for k, row in enumerate(self.rows):
            if k != i and row[entering]:
                common = math.gcd(own[entering], row[entering])
                keep, take = own[entering] // common, row[entering] // common
                row = [keep * a - take * b for a, b in zip(row, own, strict=True)]
                common = math.gcd(*row)
                self.rows[k] = [value // common for value in row]
        leaving, self.basic[i] = self.basic[i], entering
        return leaving


def _stationary_points(Q: Any, c: Any, normals: Any, lower: Any, upper: Any) -> Iterator[Any]:
    """The feasible ones, of each face that has just one. A least point is among them."""
    choices = [
        [None, *{bound for bound in pair if not math.isinf(bound)}]
        for pair in zip(lower, upper, strict=True)
    ]
    for bounds in product(*choices):
        held = [k for k, bound in enumerate(bounds) if bound is not None]
        if len(held) > len(c):
            continue
        C = normals[held]
        K = np.block([[Q, C.T], [C, rational(np.zeros((len(held), len(held))))]])
        if (solution := _solved(K, np.array([*-c, *(bounds[k] for k in held)]))) is not None:
            values = normals @ solution[: len(c)]
            if (lower <= values).all() and (values <= upper).all():
                yield solution[: len(c)]


def _solved(matrix: Any, right: Any) -> Any:
    """By Gauss-Jordan elimination. None if the matrix is singular."""
    table = np.column_stack([matrix, right])
    for j in range(len(right)):
        if not len(candidates := j + np.flatnonzero(table[j:, j])):
            return None
        table[[j, candidates[0]]] = table[[candidates[0], j]]
        table[j] /= table[j, j]
        for i in np.flatnonzero(table[:, j]):
            if i != j:
                table[i] -= table[i, j] * table[j]
    return table[:, -1]
