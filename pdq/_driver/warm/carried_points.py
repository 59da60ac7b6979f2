"""Carries interior points to a changed problem, which may have other rows, columns and bounds."""

import math

import numpy as np

from pdq._barrier import Point, ScaledProblem
from pdq._core import NEW, Edit, Indices
from pdq._core.edits import taken


class Carrier:
    """What both problems have keeps its value. What is new starts as central as the rest."""

    def __init__(self, old: ScaledProblem, new: ScaledProblem, edit: Edit | None) -> None:
        self._form, self._slacks = new.form, new.slacks()
        was, now = old.entries(), new.entries()
        origin = np.arange(now.total, dtype=np.int32) if edit is None else edit.origin
        self._columns = _places(was.of_columns, origin[now.of_columns], was.total)
        self._rows = _places(was.of_rows, origin[now.of_rows], was.total)
        before, after = old.form.bounds, new.form.bounds
        wanted = 2 * self._columns[after.column] + (after.sign < 0)
        listed = 2 * before.column + (before.sign < 0)
        self._bounds = _places(listed, wanted.clip(NEW), 2 * len(old.form.c))
        objective = old.form.objective_unit / new.form.objective_unit
        self._x_factor = taken(was.column_units, self._columns) / now.column_units
        self._y_factor = objective * now.row_units / taken(was.row_units, self._rows, 1.0)
        self._t_factor, self._objective = self._x_factor[after.column], objective
        self._changes_nothing = (
            new.shares_matrix_with(old)
            and np.array_equal(self._bounds, np.arange(len(before.column)))
            and objective == 1
            and bool((self._x_factor == 1).all())
        )

    def carried(self, old: Point) -> Point:
        if self._changes_nothing:
            return old
        form, point, is_new = self._form, Point(self._form), self._bounds == NEW
        point.x[:] = taken(old.x, self._columns) * self._x_factor
        point.y[:] = taken(old.y, self._rows) * self._y_factor
        point.t[:] = taken(old.t, self._bounds) * self._t_factor
        point.z[:] = taken(old.z, self._bounds) * self._objective / (self._t_factor + is_new)
        self._place_new_columns(point)
        if is_new.any():
            mu = self._objective * float(old.t @ old.z) / len(old.t) if len(old.t) else 1.0
            bounds, least = form.bounds, math.sqrt(mu)
            slack = bounds.sign * (point.x[bounds.column] - bounds.value)
            priced = form.gradient(point.x) - form.A.transposed_times(point.y)
            pressure = bounds.sign * priced[bounds.column]
            t = np.where(slack > least, slack, mu / np.maximum(pressure, least))
            point.t[is_new], point.z[is_new] = t[is_new], mu / t[is_new]
        return point

    def _place_new_columns(self, point: Point) -> None:
        """A column is as near zero as it can be, and a slack meets its row."""
        form, (columns, rows) = self._form, self._slacks
        is_new = self._columns == NEW
        if is_new.any():
            point.x[is_new] = np.clip(0.0, form.lower, form.upper)[is_new]
            point.x[columns] += is_new[columns] * form.A.times(point.x)[rows]


def _places(listed: Indices, wanted: Indices, count: int) -> Indices:
    """Where each wanted number, below `count`, is listed; or `NEW`."""
    places = np.full(count + 1, NEW, np.int32)
    places[listed] = np.arange(len(listed))
    return places[wanted]
