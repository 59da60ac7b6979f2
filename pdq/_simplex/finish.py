"""From any point to an optimal basis, or to the proof that there is none."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pdq._check.certificates import Proof
from pdq._check.optimality import Audit, audit
from pdq._check.rule import Rule
from pdq._core.arrays import Mask
from pdq._core.problem import Solution, nearest_zero
from pdq._result import Basis
from pdq._runtime import Stopper
from pdq._simplex.crossover import cross_over, pivot_from_slacks
from pdq._simplex.forgiving import with_matching_duals
from pdq._simplex.precise import PreciseSimplex, Precision
from pdq._simplex.vertex import Vertex, vertex_near

# The precise method first lets violations use part of their allowances, which is quickest. Then it
# leaves only the rounding of the data, and last, if the vertex is not conclusive, nothing.
PRECISIONS = (Precision(1e-12, allowance_share=0.5), Precision(1e-12), Precision(0.0))
# Once a vertex is conclusive, a stricter run has this many steps to improve on it.
SPARE_STEPS = 50


class Finish(NamedTuple):
    """`audit` is of the last vertex, which is optimal unless there is a `proof`."""

    audit: Audit
    basis: Basis
    proof: Proof | None
    pivots: int


def finish(rule: Rule, start: Solution, stopper: Stopper, is_optimal: bool = False) -> Finish:
    """Raises ArithmeticError if it reaches neither.

    If `start` is known to be optimal, a conclusive vertex with its objective will do. Otherwise
    something has escaped the barrier, and only the precise method can be trusted to see it.
    """
    stopper.check()
    vertex = vertex_near(rule.problem, start, rule.tolerance, stopper)
    pivots = cross_over(vertex)
    if is_optimal and not vertex.is_superbasic().any():
        checked = _audit(rule, vertex, has_widened=False)
        if checked.is_conclusive and _is_as_good(rule, checked.solution, start):
            return Finish(checked, _basis(vertex, vertex.is_basic()), None, pivots)
    simplex = PreciseSimplex(vertex, rule)
    found: Finish | None = None
    for precision in PRECISIONS:
        is_settled = found is not None and found.audit.is_conclusive
        try:
            proof = simplex.run(precision, SPARE_STEPS if is_settled else None)
        except ArithmeticError:
            if found is None:
                raise
            break
        checked = _audit(rule, vertex, simplex.has_widened)
        last = Finish(checked, _basis(vertex, simplex.is_basic), proof, pivots + simplex.pivots)
        is_strict = not precision.allowance_share
        if proof is not None or (checked.is_conclusive and (is_optimal or is_strict)):
            return last
        if checked.passes and not (is_settled and simplex.has_widened):
            found = last
    if found is None:
        raise ArithmeticError("no basis passed the check")
    return found


def exact_vertex(rule: Rule, stopper: Stopper) -> Finish | None:
    """An optimum by pivots alone. No barrier vouches for it, so it may err only by rounding."""
    vertex = vertex_near(rule.problem, nearest_zero(rule.problem), rule.tolerance, stopper)
    try:
        pivot_from_slacks(vertex)
    except ArithmeticError:
        return None
    if vertex.wrong_signs().any() or vertex.is_superbasic().any():
        return None
    checked = audit(rule, vertex.solution())
    if not checked.is_conclusive or checked.primal_residual or checked.dual_residual:
        return None
    return Finish(checked, _basis(vertex, vertex.is_basic()), None, vertex.tableau.pivots)


def _is_as_good(rule: Rule, solution: Solution, optimum: Solution) -> bool:
    """A reduced cost that passes the check can still hide a long edge to a better vertex."""
    reached, least = (float(rule.problem.c @ each.x) for each in (solution, optimum))
    scale = max(abs(least), rule.primal_unit * rule.cost_unit)
    return reached - least <= rule.residual_tolerance * scale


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
    statuses = vertex.statuses(is_basic)
    return Basis(row_status=statuses[vertex.columns :], col_status=statuses[: vertex.columns])
