"""The ranges of costs and right-hand sides over which a basis stays optimal."""

import numpy as np

from pdq._check import DEFAULT_TOLERANCE, audit, excusing, relative_rule_for
from pdq._core import AT_LOWER, AT_UPPER, BASIC, Floats, InputError, Problem, Solution, indices_of
from pdq._result import Basis
from pdq._runtime import Stopper
from pdq._simplex.bases import sides_of
from pdq._simplex.pivoting._ratio_tests import allowable_changes
from pdq._simplex.pivoting.vertex import SINGULAR_PIVOT, Vertex, vertex_near

# A basis that is further from optimal than this belongs to another model.
LOOSEST_TOLERANCE = 1e-5


def ranges_of(problem: Problem, optimum: Solution, basis: Basis) -> tuple[Floats, ...]:
    """The least and most costs, as two rows. Then each row's bound, with its least and most."""
    vertex = vertex_near(problem, optimum, DEFAULT_TOLERANCE, Stopper())
    _load_basis(vertex, problem, basis)
    return _cost_ranges(vertex, problem), *_rhs_ranges(vertex, problem)


def _load_basis(vertex: Vertex, problem: Problem, basis: Basis) -> None:
    sides = sides_of(basis)
    vertex.x[:] = np.select([sides == AT_LOWER, sides == AT_UPPER], [vertex.lower, vertex.upper])
    vertex.tableau.choose_basis(indices_of(sides == BASIC), SINGULAR_PIVOT)
    if np.isfinite(vertex.x).all() and (vertex.is_basic() == (sides == BASIC)).all():
        vertex.recompute()
        rule = excusing(relative_rule_for(problem, LOOSEST_TOLERANCE))
        if audit(rule, vertex.solution()).is_within_tolerance:
            return
    raise InputError("the result's basis is not optimal for this model")


def _cost_ranges(vertex: Vertex, problem: Problem) -> Floats:
    columns = slice(problem.A.columns)
    x, z, is_basic = vertex.x[columns], vertex.z[columns], vertex.is_basic()[columns]
    may_move = [x < vertex.upper[columns], x > vertex.lower[columns]]
    room = np.where(may_move, np.maximum([z, -z], 0), np.inf)
    room[:, is_basic] = allowable_changes(vertex.tableau, indices_of(is_basic))
    return np.asarray(problem.c + [[-1], [1]] * room / vertex.unit[columns])


def _rhs_ranges(vertex: Vertex, problem: Problem) -> tuple[Floats, Floats, Floats]:
    rows, lower, upper = slice(problem.A.columns, None), problem.row_lower, problem.row_upper
    activity, is_active = vertex.x[rows] * vertex.unit[rows], ~vertex.is_basic()[rows]
    is_lower, is_equation = activity - lower < upper - activity, lower == upper
    # A bound that does not hold the row may move up to it, and away without limit.
    least = np.where(is_lower & ~is_equation, -np.inf, activity)
    most = np.where(is_lower | is_equation, activity, np.inf)
    active = problem.A.columns + indices_of(is_active)
    fall, rise = allowable_changes(vertex.tableau, active) * vertex.unit[active]
    least[is_active], most[is_active] = activity[is_active] - fall, activity[is_active] + rise
    most = np.where(is_lower & ~is_equation, np.minimum(most, upper), most)
    least = np.where(is_lower | is_equation, least, np.maximum(least, lower))
    rhs = np.where(is_lower, lower, upper)
    return rhs, np.minimum(least, rhs), np.maximum(most, rhs)
