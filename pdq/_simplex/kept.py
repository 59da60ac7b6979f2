"""Re-solves by pivots from the last basis, with its factors and weights."""

from typing import NamedTuple

import numpy as np

from pdq._check import Audit, Finish, Rule, verdict
from pdq._core import BASIC, BETWEEN, EPSILON, NEW, Edit, Problem, Sides, Solution
from pdq._result import Status
from pdq._runtime import Stopper
from pdq._simplex.finish import precise_finish, vertex_audit
from pdq._simplex.pivoting._sides import loosen_fixed
from pdq._simplex.pivoting.edited import edited
from pdq._simplex.pivoting.rounds import OutOfWork
from pdq._simplex.pivoting.vertex import Vertex, blank_vertex, vertex_near
from pdq._simplex.resolving import pivoted_answer

# The precise method is slow, and takes over only if there are no more errors than this.
MOST_PRECISE_ERRORS = 20


class _Optimum(NamedTuple):
    problem: Problem
    solution: Solution
    sides: Sides


class KeptVertex:
    """`_sides` follow each edit at once. `_vertex` catches up, by `_edit`, at the next solve.

    An `_optimum` that was found without the vertex takes its place until then.
    """

    def __init__(self) -> None:
        self._sides: Sides | None = None
        self._vertex: Vertex | None = None
        self._optimum: _Optimum | None = None
        self._edit: Edit | None = None

    @property
    def has_basis(self) -> bool:
        return self._sides is not None

    def start_from(self, sides: Sides) -> None:
        self._sides, self._vertex, self._optimum, self._edit = sides, None, None, None

    def start_from_optimum(self, problem: Problem, sides: Sides, point: Audit) -> None:
        self._vertex = None
        self._keep(problem, sides, point)

    def follow(self, edit: Edit, columns: int) -> None:
        """A new row is basic, and a new column is as near zero as it can be."""
        if self._sides is not None:
            sides = edit.carried(self._sides, BASIC)
            np.putmask(sides[:columns], edit.origin[:columns] == NEW, BETWEEN)
            self._sides, self._edit = sides, edit.after(self._edit)

    def pivoted(self, rule: Rule, stopper: Stopper, most_work: float) -> Finish | None:
        """None if the change is too large or too hard for pivots."""
        stopper.check()
        try:
            found = self._finish(rule, self._loaded(rule, stopper, most_work), most_work)
        except (ArithmeticError, OutOfWork):
            found = None
        if found is not None and not (_has_lost_digits(rule, found) or _may_conflict(rule, found)):
            self._keep(rule.problem, found.sides, found.audit)
            if verdict(found.audit, found.proof) != Status.INACCURATE:
                return found
        self._vertex = None
        return None

    def point_reached(self, rule: Rule) -> Audit | None:
        """By pivots that were stopped."""
        vertex = self._vertex if self._edit is None else None
        return None if vertex is None else vertex_audit(rule, vertex)

    def _keep(self, problem: Problem, sides: Sides, point: Audit) -> None:
        self._sides, self._edit = _loosened(problem, sides), None
        if self._vertex is None:
            self._optimum = _Optimum(problem, point.solution, self._sides)

    def _finish(self, rule: Rule, vertex: Vertex, most_work: float) -> Finish | None:
        before = vertex.tableau.pivots
        try:
            found = pivoted_answer(rule, vertex, most_work)
        except BaseException:
            self._sides = _loosened(rule.problem, vertex.sides())
            raise
        if found is not None or sum(vertex.errors()[:3]) > MOST_PRECISE_ERRORS:
            return found
        self._vertex = None
        found = precise_finish(rule, vertex, vertex.tableau.pivots - before)
        return found if found.proof is not None or found.audit.is_conclusive else None

    def _loaded(self, rule: Rule, stopper: Stopper, most_work: float) -> Vertex:
        assert self._sides is not None
        problem, edit, sides = rule.problem, self._edit, self._sides
        vertex = self._last_vertex(rule, stopper) if edit is None or edit.keeps_entries else None
        if vertex is None:
            vertex = blank_vertex(problem, stopper)
            vertex.take_sides(sides)
        elif edit is None:
            vertex.load(problem)
            vertex.move_to(sides)
        else:
            vertex = edited(vertex, edit, sides, problem, most_work)
        self._vertex, self._optimum, self._edit = vertex, None, None
        return vertex

    def _last_vertex(self, rule: Rule, stopper: Stopper) -> Vertex | None:
        if self._vertex is not None:
            self._vertex.tableau.stopper = stopper
            return self._vertex
        if self._optimum is None:
            return None
        vertex = vertex_near(self._optimum.problem, self._optimum.solution, rule.tolerance, stopper)
        vertex.take_sides(self._optimum.sides)
        return vertex


def _loosened(problem: Problem, sides: Sides) -> Sides:
    """A fixed variable that is set free stays where it is, for the primal method to move.

    To send it to a distant bound would throw every basic variable out of its own.
    """
    sides, columns = sides.copy(), problem.A.columns
    loosen_fixed(sides[:columns], problem.col_lower, problem.col_upper)
    loosen_fixed(sides[columns:], problem.row_lower, problem.row_upper)
    return sides


def _has_lost_digits(rule: Rule, found: Finish) -> bool:
    """Far out along an edge of optima, the objective's terms cancel. The barrier stays nearer."""
    size = max(abs(found.audit.objective), rule.primal_unit * rule.cost_unit)
    rounding = EPSILON * found.audit.objective_terms
    return found.proof is None and rounding > rule.residual_tolerance * size


def _may_conflict(rule: Rule, found: Finish) -> bool:
    """Whether it misses a row that only huge terms excuse. The barrier looks for a conflict."""
    if found.proof is not None:
        return False
    problem, activity = rule.problem, found.audit.activity
    within = np.minimum(np.maximum(activity, problem.row_lower), problem.row_upper)
    scales = np.maximum(np.abs(within), rule.primal_unit)
    return bool((np.abs(activity - within) > rule.residual_tolerance * scales).any())
