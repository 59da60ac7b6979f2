import numpy as np

import pdq
from pdq._model import problem_of
from pdq._quadratic.ranges import implied_bounds

INF = np.inf


def bounds_of(**parts):
    model = pdq.Model(c=np.zeros(np.shape(parts["A"])[1]), **parts)
    with np.errstate(all="ignore"):
        return [side.tolist() for side in implied_bounds(problem_of(model))]


def test_a_budget_bounds_its_parts_and_what_they_define():
    A, b = [[1, 2, 0, 0], [1, -1, -1, 0]], [4, 0]
    lower, upper = bounds_of(A=A, row_lower=b, row_upper=b, col_lower=[0, 0, -INF, -INF])
    assert (lower, upper) == ([0, 0, -2, -INF], [4, 2, 4, INF])


def test_two_open_columns_bound_nothing():
    lower, upper = bounds_of(A=[[1, 1, 1]], row_upper=1, col_lower=[0, -INF, -INF])
    assert (lower, upper) == ([0, -INF, -INF], [INF] * 3)


def test_absolute_values_under_a_limit():
    A = [[-1, 0, 1, 0], [1, 0, 1, 0], [0, -2, 0, 1], [0, 2, 0, 1], [0, 0, -1, -1]]
    lower, upper = bounds_of(A=A, row_lower=[0, 0, 0, 0, -3], col_lower=-INF)
    assert (lower, upper) == ([-3, -1.5, 0, 0], [3, 1.5, 3, 3])
