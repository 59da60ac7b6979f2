import numpy as np
import pytest
from matrices import csc

from pdq._runtime import Stopper
from pdq._simplex.lu.factorization import factor_basis


@pytest.mark.parametrize("density", [0.02, 0.06, 0.5])
@pytest.mark.parametrize(("columns", "repeats"), [(0, 0), (40, 0), (130, 0), (60, 30), (300, 100)])
def test_the_basis_spans_the_candidates_and_solves_both_ways(columns, repeats, density):
    rng, rows = np.random.default_rng(columns), 130
    A = rng.integers(-2, 3, (rows, columns)) * (rng.random((rows, columns)) < density)
    pairs = rng.integers(0, max(columns, 1), (2, repeats))
    A = np.hstack([A, A[:, pairs[0]] - A[:, pairs[1]]])
    full = np.hstack([A, -np.eye(rows)])
    basis, inverse = factor_basis(csc(full), np.arange(A.shape[1], dtype=np.int32), 1e-7, Stopper())
    assert len(set(basis)) == rows
    assert (basis < A.shape[1]).sum() == (np.linalg.matrix_rank(A) if columns else 0)
    right = 1e-20 * rng.normal(size=rows)
    for B, transposed in ((full[:, basis], False), (full[:, basis].T, True)):
        solution = inverse.solved(right, transposed)
        assert abs(B @ solution - right).max() <= 1e-11 * abs(solution).max()
