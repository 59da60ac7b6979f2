from dataclasses import replace

import numpy as np
import pytest

import pdq
from pdq._check.optimality import audit
from pdq._core.problem import Solution
from pdq._model import problem_of

# min x0 + 2·x1 with x0 + x1 ≥ 1, beside a huge row that must not hide the small one's errors.
PROBLEM = problem_of(
    pdq.Model(c=[1, 2, 0], A=[[1, 1, 0], [0, 0, 1]], row_lower=[1, 1e12], row_upper=[np.inf, 1e12])
)
EXACT = Solution(np.array([1, 0, 1e12]), np.array([1.0, 0]), np.array([0.0, 1, 0]))


def test_the_exact_solution_has_no_error():
    assert audit(PROBLEM, EXACT).error == 0


@pytest.mark.parametrize(
    ("change", "measure", "size"),
    [
        ({"x": [1 - 1e-5, 0, 1e12]}, "primal_residual", 1e-5),
        ({"x": [1.001, -0.001, 1e12]}, "primal_residual", 1e-3),
        ({"x": [1, 0, 1.01e12]}, "primal_residual", 1e-2),
        ({"x": [np.nan, 0, 1e12]}, "primal_residual", np.inf),
        ({"z": [0, 1.01, 0]}, "dual_residual", 0.005),
        ({"z": [0, np.nan, 0]}, "dual_residual", np.inf),
        ({"y": [1.5, 0], "z": [-0.5, 0.5, 0]}, "dual_residual", 0.5),
        ({"y": [-1, 0], "z": [2, 3, 0]}, "dual_residual", 1),
        ({"x": [0, 1, 1e12]}, "gap", 0.5),
    ],
)
def test_each_kind_of_error_is_measured_against_its_own_entry(change, measure, size):
    spoiled = replace(EXACT, **{name: np.array(value, float) for name, value in change.items()})
    checked = audit(PROBLEM, spoiled)
    assert getattr(checked, measure) == pytest.approx(size, rel=1e-4)
    assert checked.error > 1e-8


def test_a_sum_may_err_by_its_own_rounding_and_no_more():
    problem = problem_of(pdq.Model(c=[0, 0], A=[[1, -1]], row_lower=0, row_upper=0))

    def residual(difference):
        x = np.array([1e12 + difference, 1e12])
        return audit(problem, Solution(x, np.zeros(1), np.zeros(2))).primal_residual

    assert residual(1.9) == 0
    assert residual(2.1) > 0.09
