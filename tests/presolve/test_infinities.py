import numpy as np

import pdq
from pdq._model import problem_of
from pdq._presolve import without_huge_bounds


def test_large_entries_do_not_hide_a_stand_in_for_infinity_and_a_big_m_stays():
    A = [[1, 1], [3e2, 1], [4e4, 1], [1e9, 1]]
    model = pdq.Model(c=[1, 1], A=A, row_lower=5, row_upper=[1e12, 1e12, 1e12, 1e9], col_upper=1e12)
    relaxed = without_huge_bounds(problem_of(model))
    assert list(relaxed.row_upper) == [np.inf, np.inf, np.inf, 1e9]
    assert list(relaxed.col_upper) == [np.inf, np.inf]
