"""From any point to an optimal basis, or to the proof that there is none."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pdq._check.certificates import Proof
from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule
from pdq._core.arrays import Mask
from pdq._core.problem import Solution
from pdq._result import Basis
from pdq._runtime import Stopper
from pdq._simplex.crossover import cross_over
from pdq._simplex.forgiving import with_matching_duals
from pdq._simplex.precise import PreciseSimplex
from pdq._simplex.vertex import Vertex, vertex_near

# The precise method first leaves errors of this share of the least bound or cost, which are the
# rounding of the data. If the vertex is then not conclusive, it leaves none.
ERROR_SHARES = (1e-12, 0.0)


class Finish(NamedTuple):
    """`audit` is of the last vertex, which is optimal unless there is a `proof`."""

    audit: Audit
    basis: Basis
    proof: Proof | None
    pivots: int


def finish(rule: Rule, start: Solution, stopper: Stopper, is_optimal: bool = False) -> Finish:
    """Raises ArithmeticError if it reaches neither.

    If `start` is known to be optimal, any conclusive vertex will do. Otherwise something has
    escaped the barrier, and only the precise method can be trusted to see it.
    """
    stopper.check()
    vertex = vertex_near(rule.problem, start, rule.tolerance, stopper)
    pivots = cross_over(vertex)
    if is_optimal and not vertex.is_superbasic().any():
        checked = audit(rule, vertex.solution())
        if checked.is_conclusive:
            return Finish(checked, _basis(vertex, vertex.is_basic()), None, pivots)
    simplex = PreciseSimplex(vertex, rule)
    found: list[Finish] = []
    for share in ERROR_SHARES:
        try:
            proof = simplex.run(share)
        except ArithmeticError:
            if not found:
                raise
            break
        checked = _audit(rule, vertex, simplex.has_widened)
        last = Finish(checked, _basis(vertex, simplex.is_basic), proof, pivots + simplex.pivots)
        if proof is not None or checked.is_conclusive:
            return last
        if checked.passes:
            found.append(last)
    if not found:
        raise ArithmeticError("no basis passed the check")
    return found[-1]


def _audit(rule: Rule, vertex: Vertex, has_widened: bool) -> Audit:
    """x stays within the model's own column bounds if it can."""
    solution, problem = vertex.solution(), rule.problem
    within = replace(solution, x=np.clip(solution.x, problem.col_lower, problem.col_upper))
    for each in (within, solution):
        checked = audit(rule, each)
        if not checked.passes and has_widened:
            checked = audit(rule, with_matching_duals(rule, each))
        if checked.passes:
            return checked
    return audit(replace(rule, excuses_violations=has_widened), solution)


def _basis(vertex: Vertex, is_basic: Mask) -> Basis:
    columns, rows = np.split(vertex.statuses(is_basic), [vertex.columns])
    return Basis(row_status=rows, col_status=columns)
