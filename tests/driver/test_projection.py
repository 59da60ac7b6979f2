"""A converged point that misses the check by its residuals is moved, by the least change."""

from dataclasses import replace

import numpy as np
import pytest

import pdq
from generators import planting
from pdq._check import audit, rule_for
from pdq._core import Solution
from pdq._driver import projection
from pdq._driver.context import Context
from pdq._model import problem_of
from pdq._runtime import Runtime


def projected(model, solution):
    rule = rule_for(problem_of(model), 1e-8)
    start = audit(rule, solution)
    assert not start.passes
    return projection.projected(rule, start, Context(pdq.Settings(), Runtime()))


def test_a_variable_that_was_taken_for_zero_gets_its_tiny_value():
    """The first column cannot meet both rows, and the third may not go below zero."""
    sides = [0, 1e6]
    A = [[1e6, -1e6, 1e6, 0, -1e6], [1e6, 0, 0, 0, 0], [0, 0, 0, 0, 1]]
    bounds = {"row_lower": [*sides, 1 - 1e-11], "row_upper": [*sides, 1 - 1e-11]}
    model = pdq.Model(c=[1, 1, 1, 1, 1], A=A, **bounds)
    y = np.array([0, 1e-6, 1])
    x = np.array([1, 0, 0, 0, 1 - 1e-11])
    found = projected(model, Solution(x, y, model.c - model.A.T @ y))
    assert found.is_conclusive
    np.testing.assert_allclose(found.solution.x[1:4], [1e-11, 0, 0], atol=2e-13)


@pytest.mark.parametrize("seed", range(6))
def test_noise_in_x_or_in_the_reduced_costs_is_removed(seed):
    model, objective = planting.with_optimum(seed, rows=20, columns=30)
    result, rng = pdq.solve(model), np.random.default_rng(seed)
    exact = Solution(result.x, result.row_duals, result.reduced_costs)
    is_inside = np.minimum(exact.x - model.col_lower, model.col_upper - exact.x) > 1e-3
    noise = 1e-6 * rng.normal(size=30)
    for noisy in replace(exact, x=exact.x + noise * is_inside), replace(exact, z=exact.z + noise):
        found = projected(model, noisy)
        assert found.primal_residual < 1e-7
        assert found.dual_residual < 1e-7
        assert found.objective == pytest.approx(objective, rel=1e-5, abs=1e-4)


def test_rows_that_conflict_stay_violated():
    model = pdq.Model(c=[1], A=[[1], [1]], row_lower=[1, 2], row_upper=[1, 2])
    found = projected(model, Solution(np.ones(1), np.array([1.0, 0]), np.zeros(1)))
    assert not found.is_feasible
