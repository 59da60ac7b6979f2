"""Problems that always have an optimum, for an LP whose own has not been found."""

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm, linear_form
from pdq._check._errors import row_sums
from pdq._core.arrays import Indices, indices_of

# A projection may leave this share of a row's rounding allowance.
SPARE_ROUNDING = 1e-2
# Bounds this many times as far off as the largest violation do not stand in a projection's way.
FAR_BOUND_FACTOR = 1e6


def feasibility_form(form: StandardForm) -> StandardForm:
    """min ‖Ax − b‖₁ within the bounds, with x first. Its y is a certificate if that is not 0."""
    rows = np.arange(form.A.rows, dtype=np.int32)
    added = 2 * len(rows)
    return linear_form(
        form.A.with_unit_columns(rows, 1.0).with_unit_columns(rows, -1.0),
        form.b,
        np.concatenate((np.zeros(len(form.c)), np.ones(added))),
        np.concatenate((form.lower, np.zeros(added))),
        np.concatenate((form.upper, np.full(added, np.inf))),
    )


def recession_form(form: StandardForm) -> tuple[StandardForm, Indices]:
    """min cᵀd over the rays with ‖d‖∞ ≤ 1, and the columns that can be part of one."""
    falls, rises = np.isinf(form.lower), np.isinf(form.upper)
    columns = indices_of(falls | rises)
    recession = linear_form(
        form.A.submatrix(np.arange(form.A.rows, dtype=np.int32), columns),
        np.zeros(form.A.rows),
        form.c[columns],
        0.0 - falls[columns],
        0.0 + rises[columns],
    )
    return recession, columns


class RowProjection:
    """The least change of a point's x that satisfies the rows, in units of its violations."""

    def __init__(self, form: StandardForm, point: Point) -> None:
        self._original, self._point = form, point
        self._x = np.minimum(np.maximum(point.x, form.lower), form.upper)
        activity, allowance = row_sums(form.A, self._x)
        residual, spare = form.b - activity, SPARE_ROUNDING * allowance
        residual[np.abs(residual) <= spare] = 0
        self._unit = unit = float(np.abs(residual).max(initial=0)) or 1.0
        lower, upper = (form.lower - self._x) / unit, (form.upper - self._x) / unit
        self.form = StandardForm(
            form.A,
            residual / unit,
            np.zeros(len(form.c)),
            np.where(lower > -FAR_BOUND_FACTOR, lower, -np.inf),
            np.where(upper < FAR_BOUND_FACTOR, upper, np.inf),
            quadratic=np.ones(len(form.c)),
            dual_regularization=SPARE_ROUNDING * spare / unit,
        )

    def moved(self, change: Point) -> Point:
        point = Point(self._original)
        point.x[:] = self._x + self._unit * change.x
        point.y[:], point.z[:] = self._point.y, self._point.z
        return point
