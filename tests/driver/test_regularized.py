import failing_backend
import numpy as np
import pytest

import pdq
from generators.planting import with_optimum

# Every number is ±1, so scaling changes nothing and (9) can be solved on paper.
A, B, C = np.array([[1.0, 1, 0], [0, 1, -1]]), np.array([1.0, -1]), np.array([1.0, -1, 1])
FREE = pdq.Model(c=C, A=A, row_lower=B, row_upper=B, col_lower=-np.inf)


def exact(gamma, delta):
    K = np.block([[gamma**2 * np.eye(3), -A.T], [A, delta**2 * np.eye(2)]])
    return np.split(np.linalg.solve(K, np.r_[-C, B]), [3])


@pytest.mark.parametrize(("gamma", "delta"), [(0.5, 0.1), (0.1, 1), (1, 0)])
def test_problem_9_is_solved_and_described(gamma, delta):
    x, pi = exact(gamma, delta)
    result = pdq.solve(FREE, regularization="fixed", gamma=gamma, delta=delta)
    assert result.status == "optimal"
    assert "regularized" in result.message
    np.testing.assert_allclose(result.x, x, rtol=1e-6, atol=1e-6)
    assert result.objective == pytest.approx(C @ x)
    described = result.regularized
    assert described.objective == pytest.approx(C @ x + (gamma**2 * x @ x + delta**2 * pi @ pi) / 2)
    assert (described.x_norm, described.pi_norm) == pytest.approx((abs(x).max(), abs(pi).max()))
    assert described.row_violation == pytest.approx(abs(A @ x - B).max(), abs=1e-7)


def test_a_fallback_does_not_change_the_problem(monkeypatch):
    failing_backend.install(monkeypatch, lambda call, backend: 2 <= call < 6)
    result = pdq.solve(FREE, regularization="fixed", gamma=0.5, delta=0.1)
    assert (result.status, result.fallbacks[0].action) == ("optimal", "raised gamma and delta")
    np.testing.assert_allclose(result.x, exact(0.5, 0.1)[0], atol=1e-6)


def test_delta_one_gives_the_least_squares_point_of_an_infeasible_lp():
    model = pdq.Model(c=[0], A=[[1], [1]], row_lower=[3, -np.inf], row_upper=[np.inf, 1])
    result = pdq.solve(model, regularization="fixed", delta=1)
    assert result.status == "optimal"
    assert (result.x[0], result.regularized.row_violation) == pytest.approx((2, 1), abs=1e-5)


def test_the_default_regularization_barely_moves_a_well_scaled_optimum():
    model, objective = with_optimum(3, maximize=True)
    result = pdq.solve(model, regularization="fixed")
    assert (result.regularized.gamma, result.regularized.delta) == (1e-4, 1e-4)
    assert result.objective == pytest.approx(objective, rel=1e-5)
    assert result.regularized.objective < result.objective
    assert pdq.solve(model).regularized is None
