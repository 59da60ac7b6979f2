"""Carries a vertex to a problem with other rows or columns."""

import numpy as np

from pdq._core import BASIC, Edit, Problem, Sides, indices_of
from pdq._simplex.pivoting._pushes import push_out
from pdq._simplex.pivoting.vertex import Vertex, blank_vertex


def edited(old: Vertex, edit: Edit, sides: Sides, problem: Problem, most_work: float) -> Vertex:
    """The scales stay, and so do the factors if the rows all do. `old` is of no further use."""
    vertex = blank_vertex(problem, old.tableau.stopper, edit.carried(old.unit, 0))
    if edit.has_lost_any(len(old.x)):
        sides = _without_lost_columns(old, edit, sides, most_work)
    if vertex.tableau.take_over(old.tableau, edit.origin):
        vertex.move_to(sides)
        return vertex
    vertex.take_sides(sides)
    # A row of B⁻¹ is the same with or without a row whose slack is basic, but not after a repair.
    if np.count_nonzero(vertex.is_basic() != (sides == BASIC)):
        vertex.weight[:] = 0
    return vertex


def _without_lost_columns(old: Vertex, edit: Edit, sides: Sides, most_work: float) -> Sides:
    """Dual pivots take them out of the basis. To put any row in their place would spoil z."""
    is_lost = np.arange(len(old.x) + 1) < old.columns
    is_lost[edit.origin] = False
    lost = indices_of(is_lost)
    old.lower[lost] = old.upper[lost] = old.x[lost]
    push_out(old.tableau, lost, old.tableau.work + most_work)
    return np.where(edit.carried(old.is_basic(), False), np.int8(BASIC), sides)
