"""The pivoted factorization, on matrices that LDLᵀ cannot factor."""

import numpy as np
import pytest
import scipy.sparse as sp
from matrices import MATRICES, grid

from pdq._core._sparse import Csc
from pdq._ldl import analyse, set_up
from pdq._runtime import Runtime, Stopper, TimeLimitReached


def upper_with_diagonal(K):
    """Zeros on the diagonal stay in the pattern."""
    pattern = sp.csc_array(np.triu(K != 0) | np.eye(len(K), dtype=bool), dtype=float)
    columns = np.repeat(np.arange(len(K)), np.diff(pattern.indptr))
    pattern.data = K[pattern.indices, columns]
    return Csc.from_scipy(pattern)


def pivoted(K, runtime=None):
    upper = upper_with_diagonal(K)
    analysis = analyse(upper, Runtime())
    return set_up("pivoted", upper, np.ones(len(K)), analysis, runtime or Runtime()), upper.value


def solved(ldl, b):
    x = b.copy()
    ldl.solve(x)
    return x


def refined(ldl, K, b):
    x = solved(ldl, b)
    return x + solved(ldl, b - K @ x)


def sparse_normal(rng, shape, density):
    return rng.normal(size=shape) * (rng.random(shape) < density)


def kkt(G, A, H):
    return np.block([[np.diag(G), A], [A.T, -np.diag(H)]])


def full_rank(rng, rows, columns, density):
    return sparse_normal(rng, (rows, columns), density) + 3 * np.eye(rows, columns)


@pytest.mark.parametrize("diagonal", [0.0, 1e-300, 1e-20])
@pytest.mark.parametrize(("size", "density"), [(1, 1), (7, 0.3), (200, 0.01), (300, 0.5)])
def test_needs_no_diagonal(diagonal, size, density):
    rng = np.random.default_rng(size)
    tiny = np.full(size, diagonal)
    K, b = kkt(tiny, full_rank(rng, size, size, density), tiny), rng.normal(size=2 * size)
    ldl, values = pivoted(K)
    assert ldl.factor(values) == 0
    np.testing.assert_allclose(solved(ldl, b), np.linalg.solve(K, b), atol=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_solves_any_indefinite_matrix_like_dense_numpy(seed):
    rng = np.random.default_rng(seed)
    size = 2 * rng.integers(1, 90)
    K = np.triu(sparse_normal(rng, (size, size), rng.choice([0.01, 0.05, 0.5])))
    K[np.arange(0, size, 2), np.arange(1, size, 2)] += 5
    K, b = K + K.T, rng.normal(size=size)
    ldl, values = pivoted(K)
    assert ldl.factor(values) == 0
    np.testing.assert_allclose(refined(ldl, K, b), np.linalg.solve(K, b), atol=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_has_a_small_backward_error_when_diagonals_span_forty_orders(seed):
    rng = np.random.default_rng(seed)
    H = 10 ** rng.uniform(-20, 20, 300)
    K = kkt(np.full(120, 1e-20), full_rank(rng, 120, 300, 0.03), H)
    b = K @ (rng.normal(size=420) / np.sqrt(np.maximum(abs(K.diagonal()), 1)))
    ldl, values = pivoted(K)
    ldl.factor(values)
    x = refined(ldl, K, b)
    assert np.max(abs(b - K @ x) / (abs(K) @ abs(x) + abs(b))) < 1e-12


def test_keeps_a_tiny_pivot_that_no_cancellation_made():
    K = kkt([0.0, 0.0], np.array([[1.0, 0.0], [1.0, 1.0]]), [1e-20, 1e20])
    ldl, values = pivoted(K)
    assert ldl.factor(values) == 0
    np.testing.assert_allclose(solved(ldl, np.eye(4)[1]), [-1e20, 1e20, 0, 1], atol=1e-12)


@pytest.mark.parametrize(
    ("K", "nullity"),
    [
        (np.zeros((3, 3)), 3),
        (np.ones((60, 60)), 59),
        (kkt(np.zeros(3), np.array([[1.0, 2], [1, 2], [0, 1]]), np.ones(2)), 1),
        (kkt(np.zeros(1), np.ones((1, 5)), np.zeros(5)), 4),
        (grid(6, 1).toarray() - np.diag(grid(6, 1).sum(axis=0)), 1),
    ],
)
def test_counts_singular_pivots_and_solves_a_consistent_system(K, nullity):
    b = K @ np.random.default_rng(0).normal(size=len(K))
    ldl, values = pivoted(K)
    for _ in range(2):
        assert ldl.factor(values) == nullity
        np.testing.assert_allclose(K @ solved(ldl, b), b, atol=1e-12)


def test_sums_the_contributions_of_many_leaves():
    rng = np.random.default_rng(0)
    H = np.where(np.arange(400) % 50 == 0, 1e-18, 1.0)
    K, b = kkt(np.zeros(20), rng.normal(size=(20, 400)), H), rng.normal(size=420)
    ldl, values = pivoted(K)
    assert ldl.factor(values) == 0
    np.testing.assert_allclose(solved(ldl, b), np.linalg.solve(K, b), atol=1e-10)


def test_nonzeros_follow_the_latest_factor():
    rng = np.random.default_rng(0)
    A = full_rank(rng, 80, 120, 0.03)
    ldl, dominant = pivoted(kkt(np.full(80, 50.0), A, np.full(120, 50.0)))
    predicted = ldl.nonzeros
    ldl.factor(upper_with_diagonal(kkt(np.full(80, 1e-12), A, np.full(120, 1e-12))).value)
    assert ldl.nonzeros != predicted
    ldl.factor(dominant)
    assert ldl.nonzeros == predicted


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_recovers_after_values_that_are_not_finite(bad):
    K = MATRICES["sparse"]().toarray()
    ldl, values = pivoted(K)
    assert ldl.factor(np.where(np.arange(len(values)) % 7, values, bad)) > 0
    assert ldl.factor(values) == 0
    b = np.ones(len(K))
    np.testing.assert_allclose(solved(ldl, b), np.linalg.solve(K, b), atol=1e-10)


def test_stops_at_the_time_limit_and_refuses_to_solve():
    ldl, values = pivoted(grid(5).toarray(), Runtime(stopper=Stopper(0)))
    with pytest.raises(TimeLimitReached):
        ldl.factor(values)
    with pytest.raises(RuntimeError, match="no finished factor"):
        ldl.solve(np.ones(25))
