import numpy as np
import pytest
from matrices import csc
from scipy.optimize import lsq_linear

import pdq
from pdq._leastsq.compression import compressed
from pdq._runtime import Runtime


def tall(density, rows=600, columns=30):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)
    return A, A @ rng.normal(size=columns) + rng.normal(size=rows)


@pytest.mark.parametrize("density", [0.1, 1.0])
def test_the_square_problem_has_the_same_objective(density):
    A, b = tall(density)
    R, d = compressed(csc(A), b, Runtime())
    assert (R.rows, R.columns) == (31, 30)
    for x in np.random.default_rng(1).normal(size=(3, 30)):
        assert np.linalg.norm(R.times(x) - d) == pytest.approx(np.linalg.norm(A @ x - b), 1e-12)


@pytest.mark.parametrize("distance", [0.0, 1e-6])
def test_nearly_dependent_columns_are_not_compressed_and_are_still_solved(distance):
    A, b = tall(1.0)
    A[:, 1] = A[:, 0] + distance * A[:, 1]
    assert compressed(csc(A), b, Runtime()) is None
    ours, theirs = pdq.least_squares(A, b, bounds=(-1, 1)), lsq_linear(A, b, (-1, 1), "bvls")
    assert np.linalg.norm(A @ ours.x - b) == pytest.approx(np.linalg.norm(theirs.fun), 1e-10)


def test_the_answer_has_all_its_digits():
    A, b = tall(1.0)
    expected = lsq_linear(A, b, (-1, 1), "bvls", tol=1e-14).x
    np.testing.assert_allclose(pdq.least_squares(A, b, bounds=(-1, 1)).x, expected, atol=1e-13)
