"""Certificates from a basis: the row of a variable that is stuck, or the column of a loose one."""

from collections.abc import Iterator

import numpy as np

from pdq._check import Proof, Rule, improvement, infeasibility
from pdq._core import Floats
from pdq._simplex.pivoting._points import solve_for_x, solve_for_z
from pdq._simplex.pivoting.vertex import Vertex

# A certificate must have exact zeros. These shares of its largest entry are tried as the rounding.
ROUNDINGS = (1e-14, 1e-17, 1e-11)
REFINEMENTS = 2


def deciding_proof(rule: Rule, vertex: Vertex, variable: int) -> Proof | None:
    """From the variable that has stopped a simplex method."""
    is_basic = vertex.is_basic()[variable]
    proofs = (_infeasibilities if is_basic else _improvements)(rule, vertex, variable)
    return next((proof for proof in proofs if proof.decides()), None)


def _infeasibilities(rule: Rule, vertex: Vertex, violated: int) -> Iterator[Proof]:
    cost, z = np.zeros((2, len(vertex.x)))
    cost[violated] = 1 if vertex.x[violated] < vertex.lower[violated] else -1
    solve_for_z(vertex.tableau, cost, z, REFINEMENTS)
    rows = slice(vertex.columns, None)
    y = cost[rows] - z[rows]
    y[np.isinf(np.where(y > 0, vertex.lower[rows], vertex.upper[rows]))] = 0
    return (infeasibility(rule, each / vertex.unit[rows]) for each in _rounded(y))


def _improvements(rule: Rule, vertex: Vertex, entering: int) -> Iterator[Proof]:
    ray, columns = np.zeros(len(vertex.x)), slice(vertex.columns)
    ray[entering] = -np.sign(vertex.z[entering])
    solve_for_x(vertex.tableau, ray, REFINEMENTS)
    ray[np.isfinite(np.where(ray > 0, vertex.upper, vertex.lower))] = 0
    return (improvement(rule, each * vertex.unit[columns]) for each in _rounded(ray[columns]))


def _rounded(vector: Floats) -> Iterator[Floats]:
    sizes = np.abs(vector)
    for share in ROUNDINGS:
        yield np.where(sizes > share * sizes.max(initial=0), vector, 0.0)
