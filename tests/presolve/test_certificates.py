import numpy as np
import pytest

import pdq
from pdq._check import infeasibility, rule_for
from pdq._model import problem_of
from pdq._presolve.certificates import with_errors_passed_on


@pytest.mark.parametrize("y", [[1, 1, 1e-8, 1e-8 + 1e-18, 0], [1, 1, 1e-8, 1e-8, 1e-18]])
def test_an_error_in_a_column_of_small_terms_is_cleared(y):
    A = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1]]
    sides = [1, 0, 0, 0, 0]
    model = pdq.Model(c=[0, 0, 0], A=A, row_lower=sides, row_upper=sides, col_lower=-np.inf)
    rule = rule_for(problem_of(model), 1e-8)
    assert not infeasibility(rule, np.array(y)).holds()
    assert infeasibility(rule, with_errors_passed_on(rule.problem, np.array(y))).decides()
