"""Re-solves by pivots from the last basis, with its factors and weights."""

import numpy as np

from pdq._check.optimality import Audit
from pdq._check.rule import Rule
from pdq._core.arrays import Floats, Sides
from pdq._core.edits import NEW, Edit
from pdq._core.problem import BASIC, BETWEEN, Problem
from pdq._core.rounding import EPSILON
from pdq._driver.crossing import barrier_work
from pdq._driver.finishing import outcome_at
from pdq._driver.runner import STOPS, Outcome, status_after
from pdq._result import LinearAlgebra
from pdq._runtime import Runtime, Stopper
from pdq._simplex._sides import loosen_fixed
from pdq._simplex.finish import Finish, precise_finish, vertex_audit
from pdq._simplex.resolving import pivoted_answer
from pdq._simplex.rounds import OutOfWork
from pdq._simplex.vertex import Vertex, blank_vertex

# Pivots may take this many times as long as the last barrier run, which crossover follows.
PATIENCE = 2.0
# Before there has been one, it is taken to need this many iterations.
USUAL_ITERATIONS = 30
# The precise method is slow, and takes over only if there are no more errors than this.
MOST_PRECISE_ERRORS = 20


class KeptBasis:
    """`_sides` follow each edit at once. `_vertex` catches up, by `_edit`, at the next solve.

    If there is no `_vertex`, `_values` say where the variables were.
    """

    def __init__(self) -> None:
        self._sides: Sides | None = None
        self._vertex: Vertex | None = None
        self._values: Floats | None = None
        self._edit: Edit | None = None
        self._cold_run = USUAL_ITERATIONS, LinearAlgebra()

    @property
    def has_basis(self) -> bool:
        return self._sides is not None

    def start_from(self, sides: Sides) -> None:
        self._sides, self._vertex, self._values, self._edit = sides, None, None, None

    def learn_from(self, problem: Problem, cold: Outcome) -> None:
        if cold.sides is not None and cold.audit is not None:
            self._vertex = None
            self._keep(problem, cold.sides, cold.audit)
            self._cold_run = cold.iterations or USUAL_ITERATIONS, cold.linear_algebra

    def follow(self, edit: Edit, columns: int) -> None:
        """A new row is basic, and a new column is as near zero as it can be."""
        if self._sides is not None:
            sides = edit.carried(self._sides, BASIC)
            np.putmask(sides[:columns], edit.origin[:columns] == NEW, BETWEEN)
            self._sides, self._edit = sides, edit.after(self._edit)

    def pivoted_outcome(self, rule: Rule, runtime: Runtime) -> Outcome | None:
        """None if there is no basis, or the change is too large or too hard for pivots."""
        if self._sides is None:
            return None
        try:
            with runtime.phase("simplex"):
                runtime.stopper.check()
                found = self._finish(rule, self._loaded(rule.problem, runtime.stopper))
                if found is not None and not _has_lost_digits(rule, found):
                    self._keep(rule.problem, found.sides, found.audit)
                    return outcome_at(found)
        except (ArithmeticError, OutOfWork):
            pass
        except STOPS as stop:
            vertex = self._vertex if self._edit is None else None
            point = None if vertex is None else vertex_audit(rule, vertex)
            return Outcome(status_after(stop), point)
        self._vertex = None
        return None

    def _keep(self, problem: Problem, sides: Sides, point: Audit) -> None:
        self._sides, self._edit = _loosened(problem, sides), None
        if self._vertex is None:
            self._values = np.concatenate((point.solution.x, point.activity))

    def _finish(self, rule: Rule, vertex: Vertex) -> Finish | None:
        before, most_work = vertex.tableau.pivots, barrier_work(rule.problem, *self._cold_run)
        try:
            found = pivoted_answer(rule, vertex, PATIENCE * most_work)
        except BaseException:
            self._sides = _loosened(rule.problem, vertex.sides())
            raise
        if found is not None or sum(vertex.errors()[:3]) > MOST_PRECISE_ERRORS:
            return found
        self._vertex = None
        found = precise_finish(rule, vertex, vertex.tableau.pivots - before)
        return found if found.proof is not None or found.audit.is_conclusive else None

    def _loaded(self, problem: Problem, stopper: Stopper) -> Vertex:
        assert self._sides is not None
        vertex, edit, sides = self._vertex, self._edit, self._sides
        if vertex is not None and edit is None:
            vertex.load(problem, stopper)
            vertex.move_to(sides)
        elif vertex is not None and edit is not None and edit.keeps_entries:
            vertex = _edited(vertex, edit, sides, problem, stopper)
        else:
            vertex = blank_vertex(problem, stopper)
            if self._values is not None:
                values = self._values if edit is None else edit.carried(self._values, 0)
                np.divide(values, vertex.unit, vertex.x)
            vertex.take_sides(sides)
        self._vertex, self._values, self._edit = vertex, None, None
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
    return (
        found.proof is None
        and EPSILON * found.audit.objective_terms > rule.residual_tolerance * size
    )


def _edited(old: Vertex, edit: Edit, sides: Sides, problem: Problem, stopper: Stopper) -> Vertex:
    """The scales stay, and so do the factors if the rows and the basic columns all do."""
    vertex = blank_vertex(problem, stopper, edit.carried(old.unit, 0))
    if vertex.tableau.take_over(old.tableau, edit.origin):
        vertex.move_to(sides)
        return vertex
    vertex.take_sides(sides)
    # A row of B⁻¹ is the same with or without a row whose slack is basic, but not after a repair.
    if np.count_nonzero(vertex.is_basic() != (sides == BASIC)):
        vertex.weight[:] = 0
    return vertex
