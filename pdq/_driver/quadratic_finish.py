"""Decides what the barrier has left open of a QP, by linear programs.

Whether there is a feasible point is an LP, and so is whether there is a ray. The optimality
conditions are linear too, but for the products of slacks and multipliers. As Frank and Wolfe did,
the simplex method minimizes the tangent of their sum, until a vertex has none left.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from pdq._check.certificates import improvement
from pdq._check.optimality import audit
from pdq._check.rule import Rule, rule_for
from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, indices_of
from pdq._core.problem import Problem, Solution, nearest_zero
from pdq._driver.findings import Findings
from pdq._driver.runner import Outcome, Runner
from pdq._model import scipy_matrix
from pdq._result import Status
from pdq._runtime import Stopper
from pdq._simplex.finish import PRECISIONS, forgiving_audit, pivoted_from
from pdq._simplex.precise import PreciseSimplex

MOST_TANGENTS = 30
# Each step of the precise method is a factorization. The search ends if one LP needs more.
MOST_PRECISE_STEPS = 1000


def decided_by_linear_programs(
    rule: Rule, findings: Findings, runner: Runner, solve: Callable[[Rule], Outcome]
) -> Outcome:
    """`solve` takes an LP. If nothing decides, the best point stands or falls by the check."""
    problem, feasible = rule.problem, findings.feasible
    if feasible is None:
        found = solve(replace(rule, problem=problem.without_objective()))
        if found.certificate is not None:
            return Outcome(Status.INFEASIBLE, findings.best, found.certificate)
        if found.status != Status.OPTIMAL or found.audit is None:
            return Outcome(found.status)
        findings.add_point(feasible := audit(rule, found.audit.solution))
    if not findings.has_ray:
        found = solve(rule_for(_rays_of(problem), rule.tolerance))
        if found.certificate is not None:
            findings.add_proof(improvement(rule, found.certificate))
        elif found.status != Status.OPTIMAL:
            return Outcome(found.status)
    if findings.ray is not None:
        return Outcome(Status.UNBOUNDED, feasible, findings.ray)
    # With no ray left to hide, a settled point will do.
    if not (findings.best and findings.best.is_settled):
        with runner.runtime.phase("simplex"), suppress(ArithmeticError):
            _seek_complementary_vertex(rule, findings, runner)
    best = findings.best
    return Outcome(Status.OPTIMAL if best and best.passes else Status.INACCURATE, best)


def _rays_of(problem: Problem) -> Problem:
    """The LP of the directions that no bound blocks and Q does not curve."""
    assert problem.Q is not None
    Q = problem.Q.submatrix(
        indices_of(problem.Q.lengths() > 0), np.arange(problem.Q.columns, dtype=np.int32)
    )
    bounds = (
        np.append(problem.row_lower, np.zeros(Q.rows)),
        np.append(problem.row_upper, np.zeros(Q.rows)),
        problem.col_lower,
        problem.col_upper,
    )
    cone = (np.where(np.isinf(each), each, 0.0) for each in bounds)
    row_lower, row_upper, col_lower, col_upper = cone
    return Problem(problem.c, problem.A.above(Q), row_lower, row_upper, col_lower, col_upper)


def _seek_complementary_vertex(rule: Rule, findings: Findings, runner: Runner) -> None:
    conditions = _Conditions(rule)
    start = nearest_zero(rule.problem) if findings.best is None else findings.best.solution
    point = latest = conditions.point_of(start)
    for number in range(MOST_TANGENTS):
        tangent = rule_for(conditions.tangent_at(point), rule.tolerance)
        for vertex, has_widened in _vertices(tangent, latest, runner.runtime.stopper):
            latest = vertex
            findings.add_point(forgiving_audit(rule, conditions.solution_at(latest), has_widened))
            if findings.answer():
                return
        # The start need not meet the conditions, so no point on the way from it would.
        step = conditions.best_step(point, latest) if number else 1.0
        if not step > 0:
            return
        point = point + step * (latest - point)


def _vertices(rule: Rule, start: Floats, stopper: Stopper) -> Iterator[tuple[Floats, bool]]:
    """An LP's optimum, more and more precisely, and whether bounds had to give way for it."""
    duals = np.zeros(rule.problem.A.rows), np.zeros(len(start))
    vertex = pivoted_from(rule, Solution(start, *duals), stopper)[0]
    yield vertex.solution().x, False
    simplex = PreciseSimplex(vertex, rule)
    for precision in PRECISIONS:
        with suppress(ArithmeticError):
            simplex.run(precision, MOST_PRECISE_STEPS)
        yield vertex.solution().x, simplex.has_widened
    if simplex.steps >= MOST_PRECISE_STEPS:
        raise ArithmeticError("the optimality conditions are too ill-conditioned")


class _Conditions:
    """A point has x, and then a multiplier for each finite bound of a column or a row."""

    def __init__(self, rule: Rule) -> None:
        self._problem = problem = rule.problem
        assert problem.Q is not None
        lower, upper, A = rule.limits.lower, rule.limits.upper, scipy_matrix(problem.A)
        below = np.flatnonzero(np.isfinite(lower))
        above = np.flatnonzero(np.isfinite(upper) & (lower < upper))
        self._entries, self._count = np.concatenate((below, above)), len(lower)
        self._signs = np.repeat([1.0, -1.0], [len(below), len(above)])
        self._bounds = np.concatenate((lower[below], upper[above]))
        self._is_equation = (lower == upper)[self._entries]
        normals = sparse.hstack([sparse.eye_array(A.shape[1]), A.T], "csc")[:, self._entries]
        self._normals = sparse.csc_array(normals * self._signs)
        blocks: Any = [[A, None], [scipy_matrix(problem.Q), -self._normals]]
        matrix = sparse.block_array(blocks, format="csc")
        matrix.sort_indices()
        self._matrix = Csc.from_scipy(matrix)

    def point_of(self, solution: Solution) -> Floats:
        multipliers = self._signs * np.concatenate((solution.z, solution.y))[self._entries]
        return np.append(solution.x, np.where(self._is_equation, multipliers, multipliers.clip(0)))

    def solution_at(self, point: Floats) -> Solution:
        x, multipliers = np.split(point, [self._problem.A.columns])
        net = np.bincount(self._entries, self._signs * multipliers, self._count).astype(float)
        return Solution(x, net[len(x) :], net[: len(x)])

    def tangent_at(self, point: Floats) -> Problem:
        problem, (slacks, multipliers) = self._problem, self._pairs(point).clip(0)
        return Problem(
            np.append(self._normals @ multipliers, slacks),
            self._matrix,
            np.append(problem.row_lower, -problem.c),
            np.append(problem.row_upper, -problem.c),
            np.append(problem.col_lower, np.where(self._is_equation, -np.inf, 0.0)),
            np.append(problem.col_upper, np.full(len(slacks), np.inf)),
        )

    def best_step(self, point: Floats, vertex: Floats) -> float:
        """The share of the way to the vertex at which the products have their least sum."""
        pairs = self._pairs(point)
        changes = self._pairs(vertex) - pairs
        slope, curvature = float((pairs * changes[::-1]).sum()), float(2 * changes[0] @ changes[1])
        return -slope / curvature if curvature > max(-slope, 0.0) else float(slope < 0)

    def _pairs(self, point: Floats) -> Floats:
        """The slacks, and the multipliers. An equation has no product."""
        x, multipliers = np.split(point, [self._problem.A.columns])
        slacks = self._normals.T @ x - self._signs * self._bounds
        return np.where(self._is_equation, 0.0, [slacks, multipliers])
