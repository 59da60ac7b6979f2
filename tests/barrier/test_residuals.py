import math

import numpy as np

from pdq._barrier._newton import Newton, Point
from pdq._barrier.form import StandardForm
from pdq._core._sparse import Csc
from pdq._runtime._team import Team


def test_a_long_columns_residual_is_free_of_the_rounding_of_its_sum():
    rows, free = 5000, np.array([np.inf])
    y = np.sort(np.random.default_rng(0).normal(size=rows))
    A, c, zeros = Csc.from_dense(np.ones((rows, 1))), np.array([math.fsum(y)]), np.zeros(rows)
    form = StandardForm(A, zeros, c, -free, free, np.zeros(1), zeros)
    newton, point = Newton(form, Team(1)), Point(form)
    point.y[:] = y
    exact = abs(math.fsum([*c, *-y]))
    assert abs(newton.measure(point, is_exact=True).dual_error - exact) < 1e-25
    assert abs(newton.measure(point).dual_error - exact) > 1e-15
