import numpy as np
import pytest
import scipy
from scipy.optimize import Bounds, lsq_linear, nnls

import pdq

NEEDS_ROBUST_NNLS = pytest.mark.skipif(
    np.lib.NumpyVersion(scipy.__version__) < "1.15.0",
    reason="this SciPy's nnls does not converge on ill-conditioned matrices",
)


@pytest.mark.parametrize("size", [(40, 20, 20), (20, 40, 20), (40, 20, 12), (20, 40, 12)])
@pytest.mark.parametrize("condition", [1, 1e3, pytest.param(1e6, marks=NEEDS_ROBUST_NNLS)])
def test_nonnegative_matches_nnls(conditioned, rng, size, condition):
    A, b = conditioned(*size, condition), rng.standard_normal(size[0])
    result = pdq.least_squares(A, b, bounds=(0, None))
    assert result.status == "optimal"
    assert result.x.min() >= 0
    assert result.residual_norm == pytest.approx(nnls(A, b, maxiter=9999)[1], abs=1e-8)


@pytest.mark.parametrize("delta", [0, 0.5])
@pytest.mark.parametrize("system", ["auto", "normal", "augmented"])
def test_every_kind_of_bound(rng, delta, system):
    A, b = rng.standard_normal((30, 10)), 5 * rng.standard_normal(30)
    lower = np.array([2, -np.inf, -np.inf, 0, -0.1] * 2)
    upper = np.array([2, np.inf, 0, np.inf, 0.1] * 2)
    result = pdq.least_squares(A, b, delta, Bounds(lower, upper), system=system)
    fixed, M = lower == upper, np.vstack([A, delta * np.eye(10)])
    rest = np.append(b, np.zeros(10)) - M[:, fixed] @ lower[fixed]
    x = lower.copy()
    x[~fixed] = lsq_linear(M[:, ~fixed], rest, (lower[~fixed], upper[~fixed]), "bvls").x
    assert result.status == "optimal"
    np.testing.assert_allclose(result.x, x, atol=1e-10)
    assert result.gradient_norm < 1e-10


def test_bounds_that_hold_with_zero_multipliers(rng):
    A = rng.standard_normal((30, 12)) * np.logspace(-3, 3, 12)
    X = np.maximum(rng.standard_normal((12, 2)), 0)
    result = pdq.least_squares(A, A @ X, bounds=(0, np.inf))
    assert result.status == "optimal"
    np.testing.assert_allclose(result.x, X, atol=1e-8)


@pytest.mark.parametrize(
    ("A", "bounds", "x"),
    [
        (np.eye(2), (3, 3), [3, 3]),
        (np.eye(2), (5, 6), [5, 5]),
        (np.eye(2), (-1e15, 1e15), [1, 2]),
        (np.eye(2), (None, None), [1, 2]),
        (np.zeros((2, 2)), ([1, -3], [2, -2]), [1, -2]),
    ],
)
def test_edge_cases(A, bounds, x):
    result = pdq.least_squares(A, [1, 2], bounds=bounds)
    assert result.status == "optimal"
    np.testing.assert_allclose(result.x, x, rtol=1e-14)
