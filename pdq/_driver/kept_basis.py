"""Re-solves by pivots from the last basis, with its factors and weights."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pdq._check.rule import Rule
from pdq._core.arrays import Sides
from pdq._core.edits import NEW, Edit
from pdq._core.problem import BASIC, BETWEEN, Problem
from pdq._driver.crossing import barrier_work
from pdq._driver.finishing import outcome_at
from pdq._driver.runner import Outcome, Runner
from pdq._driver.strategy import outcome_of
from pdq._result import LinearAlgebra, Status
from pdq._runtime import Stopper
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
    """`_sides` follow each edit at once. `_vertex` catches up, by `_edit`, at the next solve."""

    def __init__(self) -> None:
        self._sides: Sides | None = None
        self._vertex: Vertex | None = None
        self._edit: Edit | None = None
        self._cold_run = USUAL_ITERATIONS, LinearAlgebra()
        self.has_pivoted = False

    def start_from(self, sides: Sides) -> None:
        self._sides, self._vertex, self._edit = sides, None, None

    def note_cold_run(self, iterations: int, algebra: LinearAlgebra) -> None:
        self._cold_run = iterations, algebra

    def follow(self, edit: Edit, columns: int) -> None:
        """A new row is basic, and a new column is as near zero as it can be."""
        if self._sides is not None:
            sides = edit.carried(self._sides, BETWEEN)
            sides[columns:][edit.origin[columns:] == NEW] = BASIC
            self._sides, self._edit = sides, edit.after(self._edit)

    def outcome_of(self, rule: Rule, runner: Runner) -> Outcome:
        """Unless it `has_pivoted`, this is the outcome of a cold solve, before crossover."""
        self.has_pivoted = False
        if self._sides is not None:
            outcome = runner.outcome_of(lambda: self._pivoted_outcome(rule, runner))
            if outcome.status != Status.INACCURATE:
                self.has_pivoted = True
                if outcome.audit is None and self._vertex is not None and self._edit is None:
                    outcome = replace(outcome, audit=vertex_audit(rule, self._vertex))
                return outcome
            runner.record("went back to the barrier")
        return outcome_of(rule, runner)

    def _pivoted_outcome(self, rule: Rule, runner: Runner) -> Outcome:
        runtime = runner.runtime
        with suppress(ArithmeticError, OutOfWork), runtime.phase("simplex"):
            vertex = self._loaded(rule.problem, runtime.stopper)
            if (found := self._finish(rule, vertex)) is not None:
                self._sides = found.sides
                return outcome_at(found)
        self._vertex = None
        return Outcome(Status.INACCURATE)

    def _finish(self, rule: Rule, vertex: Vertex) -> Finish | None:
        before, most_work = vertex.tableau.pivots, barrier_work(rule.problem, *self._cold_run)
        try:
            found = pivoted_answer(rule, vertex, PATIENCE * most_work)
        except BaseException:
            self._sides = vertex.sides()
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
            vertex.take_sides(sides)
        self._vertex, self._edit = vertex, None
        return vertex


def _edited(old: Vertex, edit: Edit, sides: Sides, problem: Problem, stopper: Stopper) -> Vertex:
    """The scales stay, and so do the factors if the rows and the basic columns all do."""
    vertex = blank_vertex(problem, stopper, edit.carried(old.unit, 0))
    vertex.x[:] = edit.carried(old.x, 0)
    places = np.full(len(old.x) + 1, NEW, np.int32)
    places[edit.origin] = np.arange(len(edit.origin))
    places[NEW] = NEW
    by_slot, rows = places[old.tableau.by_slot()], vertex.matrix.rows
    has_same_rows = np.array_equal(places[old.columns : -1], vertex.columns + np.arange(rows))
    if has_same_rows and np.count_nonzero(by_slot != NEW) == rows:
        vertex.tableau.take_basis(by_slot, old.tableau.factors)
        vertex.move_to(sides)
    else:
        vertex.take_sides(sides)
    # A row of B⁻¹ is the same with or without a row whose slack is basic.
    if np.array_equal(vertex.is_basic(), sides == BASIC):
        vertex.weight[:] = edit.carried(old.weight, 0)
    return vertex
