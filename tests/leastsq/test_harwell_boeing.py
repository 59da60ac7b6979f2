import numpy as np
import pytest
from scipy.optimize import nnls

import pdq
from pdq._io.matrix_market import read_matrix


@pytest.fixture(params=["illc1033", "illc1850", "well1033", "well1850"])
def problem(request, data):
    stem = data / "lsq" / request.param
    return read_matrix(f"{stem}.mtx.gz"), read_matrix(f"{stem}_rhs1.mtx.gz").toarray()[:, 0]


def assert_matches_lapack(result, A, b):
    x = np.linalg.lstsq(A, b, rcond=None)[0]
    assert result.status == "optimal"
    assert np.linalg.norm(result.x - x) <= 1e-8 * np.linalg.norm(x)


@pytest.mark.parametrize("delta", [0, 0.01])
def test_least_squares(problem, delta):
    A, b = problem
    stacked = np.vstack([A.toarray(), delta * np.eye(A.shape[1])])
    result = pdq.least_squares(A, b, delta)
    assert_matches_lapack(result, stacked, np.append(b, np.zeros(A.shape[1])))


def test_min_length_of_the_transpose(problem):
    A, b = problem
    c = b[: A.shape[1]]
    assert_matches_lapack(pdq.min_length(A.T, c), A.T.toarray(), c)


def test_nonnegative(problem):
    A, b = problem
    result = pdq.least_squares(A, b, bounds=(0, np.inf))
    assert result.status == "optimal"
    assert result.x.min() >= 0
    assert result.residual_norm == pytest.approx(nnls(A.toarray(), b)[1], rel=0, abs=1e-7)
