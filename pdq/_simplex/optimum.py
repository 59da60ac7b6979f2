"""From an interior optimum to an optimal basis, by way of the presolved problem if there is one."""

import numpy as np

from pdq._check import Audit, Finish, Rule, audit
from pdq._core import BASIC, Problem, Sides, Solution
from pdq._presolve import Presolved
from pdq._runtime import Stopper
from pdq._simplex.crossover.faces import Barrier
from pdq._simplex.crossover.pushing import cross_over
from pdq._simplex.finish import precise_finish, vertex_audit
from pdq._simplex.pivoting._sides import are_on_sides, match_signs, move_to_sides
from pdq._simplex.pivoting.rounds import ample_rounds
from pdq._simplex.pivoting.vertex import Vertex, vertex_near


def optimal_vertex(
    rule: Rule, optimum: Audit, presolved: Presolved | None, barrier: Barrier, stopper: Stopper
) -> Finish:
    """Raises ArithmeticError if no basis passes the check."""
    stopper.check()
    if presolved is None or presolved.best is None or presolved.best[1] is not optimum:
        vertex = vertex_near(rule.problem, optimum.solution, rule.tolerance, stopper)
        return _cleaned_up(rule, optimum, vertex, cross_over(vertex, barrier))
    vertex = vertex_near(presolved.reduced, presolved.best[0], rule.tolerance, stopper)
    pivots = cross_over(vertex, barrier)
    ample_rounds(vertex)
    pivots += vertex.tableau.pivots
    solution, sides = presolved.restored_vertex(vertex.solution(), vertex.sides())
    checked = audit(rule, _on_sides(rule.problem, solution, sides))
    if _is_as_good(rule, checked, optimum) and _is_vertex(rule, checked, sides):
        return Finish(checked, sides, None, pivots)
    vertex = vertex_near(rule.problem, solution, rule.tolerance, stopper)
    vertex.take_sides(sides)
    vertex.recompute()
    return _cleaned_up(rule, optimum, vertex, pivots)


def _cleaned_up(rule: Rule, optimum: Audit, vertex: Vertex, pivots: int) -> Finish:
    ample_rounds(vertex)
    pivots += vertex.tableau.pivots
    if not vertex.errors().superbasics:
        checked = vertex_audit(rule, vertex)
        if _is_as_good(rule, checked, optimum):
            return Finish(checked, vertex.sides(), None, pivots)
    return precise_finish(rule, vertex, pivots, is_optimal=True)


def _is_as_good(rule: Rule, checked: Audit, optimum: Audit) -> bool:
    """A reduced cost that passes the check can still hide a long edge to a better vertex."""
    reached, least = (float(rule.problem.c @ each.solution.x) for each in (checked, optimum))
    scale = max(abs(least), rule.primal_unit * rule.cost_unit)
    return checked.is_conclusive and reached - least <= rule.residual_tolerance * scale


def _on_sides(problem: Problem, solution: Solution, sides: Sides) -> Solution:
    """Without the rounding of postsolve. The check finds what that changes as residuals."""
    x, columns = np.clip(solution.x, problem.col_lower, problem.col_upper), problem.A.columns
    move_to_sides(x, problem.col_lower, problem.col_upper, sides[:columns])
    y, z = solution.y.copy(), solution.z.copy()
    match_signs(z, problem.col_lower, problem.col_upper, sides[:columns])
    match_signs(y, problem.row_lower, problem.row_upper, sides[columns:])
    return Solution(x + 0.0, y, z)


def _is_vertex(rule: Rule, checked: Audit, sides: Sides) -> bool:
    """Whether there are enough basic variables, and each other one is where its side says."""
    problem, columns, tolerance = rule.problem, rule.problem.A.columns, rule.residual_tolerance
    x, activity = checked.solution.x, checked.activity
    return (
        np.count_nonzero(sides == BASIC) == problem.A.rows
        and are_on_sides(x, problem.col_lower, problem.col_upper, sides[:columns], 0)
        and are_on_sides(activity, problem.row_lower, problem.row_upper, sides[columns:], tolerance)
    )
