import numpy as np
import pytest

import pdq
from pdq._core.penalties import penalized_columns
from pdq._model import problem_of

A = [[1, 1, 1, 1], [1, 2, 1, 0]]


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"c": [1, 2, 0, 1e6]}, [3]),
        ({"c": [1, 2, 0, 1e3]}, []),
        ({"c": [0, 0, 0, 1e6]}, []),
        ({"c": [1, 2, 1e6, 0]}, []),
        ({"c": [1, 2, 1e9, 0]}, [2]),
        ({"c": [1, 2, 0, -1e6]}, []),
        ({"c": [1, 2, 0, -1e6], "col_upper": 5}, [3]),
        ({"c": [1, 2, 0, 1e6], "Q": np.diag([0, 0, 0, 1])}, []),
    ],
)
def test_a_penalty_is_a_large_cost_that_a_bound_can_avoid(parts, expected):
    found = penalized_columns(problem_of(pdq.Model(A=A, row_lower=1, **parts)))
    assert ([] if found is None else list(np.flatnonzero(found))) == expected


def test_a_large_cost_among_penalties_is_one_whatever_its_rows():
    model = pdq.Model(c=[1, 1e6, 1e6, 1e6], A=[[1, 1, 1, 0], [1, 1, 0, 1]], row_lower=1)
    assert list(penalized_columns(problem_of(model))) == [False, True, True, True]
