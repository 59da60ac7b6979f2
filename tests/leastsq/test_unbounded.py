from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import pdq
from pdq._leastsq import factors

rational = np.vectorize(Fraction, otypes=[object])


def exact_inverse_times(M, right):
    table = np.column_stack([M, right])
    for k in range(len(M)):
        row = table[k] / table[k, k]
        table = table - np.outer(table[:, k], row)
        table[k] = row
    return table[:, -1]


def exact(b, C, R=None):
    """(CR)⁺b in rational arithmetic, for C of full column rank and R of full row rank."""
    x = rational(b)
    if C is not None:
        C = rational(C)
        x = exact_inverse_times(C.T @ C, C.T @ x)
    if R is not None:
        R = rational(R)
        x = R.T @ exact_inverse_times(R @ R.T, x)
    return x.astype(float)


def assert_solves(result, x, tolerance=1e-8):
    assert result.status == "optimal", result.message
    assert np.abs(result.x - x).max(initial=0) <= tolerance * np.abs(x).max(initial=0)


@pytest.mark.parametrize("condition", [1, 1e4, 1e6, 1e7, 1e9, 1e11])
def test_ill_conditioning_costs_no_accuracy(conditioned, rng, condition):
    A, b = conditioned(14, 8, 8, condition), rng.standard_normal(14)
    assert_solves(pdq.least_squares(A, b), exact(b, A))
    assert_solves(pdq.min_length(A.T, b[:8]), exact(b[:8], None, A.T))
    assert_solves(pdq.solve_linear(A[:8], b[:8]), exact(b[:8], A[:8]))


@pytest.mark.parametrize("condition", [1e12, 1e13, 1e14])
def test_a_wrong_answer_is_never_optimal(conditioned, rng, condition):
    for _ in range(5):
        A, b = conditioned(12, 6, 6, condition), rng.standard_normal(12)
        result = pdq.least_squares(A, b)
        if result.status != "inaccurate":
            assert_solves(result, exact(b, A))


def test_conjugate_gradients_reach_below_the_internal_delta(conditioned, rng, monkeypatch):
    monkeypatch.setattr(factors, "MOST_DOUBLE_DOUBLE_FLOPS", 0)
    A, b = conditioned(14, 8, 8, 1e7), rng.standard_normal(14)
    assert_solves(pdq.least_squares(A, b), exact(b, A))
    assert pdq.least_squares(conditioned(60, 50, 40, 1e10), np.ones(60)).status == "inaccurate"


@pytest.mark.parametrize("shape", [(14, 9), (9, 14), (10, 10)])
@pytest.mark.parametrize("spread", [0, 8, 16])
def test_deficient_rank_gives_the_shortest_solution_in_the_users_units(rng, shape, spread):
    C = rng.integers(-9, 10, (shape[0], 6)).astype(float)
    R = rng.integers(-9, 10, (6, shape[1])) * 2.0 ** rng.integers(-spread, spread + 1, shape[1])
    b = rng.standard_normal(shape[0])
    assert_solves(pdq.least_squares(C @ R, b), exact(b, C, R))
    assert_solves(pdq.min_length(C @ R, C[:, 0]), exact(C[:, 0], C, R))


@pytest.mark.parametrize("condition", [1, 1e3, 1e6])
def test_singular_values_that_are_rounding_count_as_zero(conditioned, rng, condition):
    A, b = conditioned(60, 30, 20, condition), rng.standard_normal(60)
    assert_solves(pdq.least_squares(A, b), np.linalg.lstsq(A, b, rcond=1e-12)[0])


def test_extreme_scales(rng):
    A, b = rng.standard_normal((12, 6)), rng.standard_normal(12)
    B = A * 10.0 ** rng.integers(-100, 100, 6)
    assert_solves(pdq.least_squares(B, b), exact(b, B))
    assert_solves(pdq.min_length(B.T, B[0]), exact(B[0], None, B.T))
    for size in (1e-200, 1e200):
        assert_solves(pdq.least_squares(size * A, size * b), exact(b, A))


def test_a_tiny_column_is_not_mistaken_for_zero():
    A = [[1, 1, 0], [1, 1, 0], [0, 0, 1e-20], [0, 0, 1e-20]]
    assert pdq.least_squares(A, [1, 2, 3, 4]).status == "inaccurate"


def test_an_overflowing_solution_is_not_optimal():
    assert pdq.solve_linear([[1e-300]], [1e300]).status == "inaccurate"


@pytest.mark.parametrize("delta", [1e-9, 1e-2, 1e6])
@pytest.mark.parametrize("shape", [(9, 5), (5, 9)])
def test_problems_4_and_5_share_their_solution(rng, shape, delta):
    A, b = rng.standard_normal(shape), rng.standard_normal(shape[0])
    x = exact(np.append(b, np.zeros(shape[1])), np.vstack([A, delta * np.eye(shape[1])]))
    assert_solves(pdq.least_squares(A, b, delta), x)
    assert_solves(pdq.min_length(A, b, delta), x)


@pytest.mark.parametrize(
    ("A", "b"),
    [([[1, 1], [1, 1]], [1, 2]), ([[1], [0]], [1, 1e-12]), ([[1], [1e-12]], [1, 2e-12])],
)
def test_incompatible_equations_are_not_optimal(A, b):
    result = pdq.solve_linear(A, b)
    assert result.status == "inaccurate"
    assert "no solution" in result.message
    np.testing.assert_allclose(result.x, np.linalg.pinv(A) @ b)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (3, 2)])
@pytest.mark.parametrize("delta", [0, 1])
def test_empty_and_zero_matrices(shape, delta):
    result = pdq.least_squares(np.zeros(shape), np.ones(shape[0]), delta)
    assert_solves(result, np.zeros(shape[1]))
    assert result.residual_norm == pytest.approx(shape[0] ** 0.5)


@pytest.mark.parametrize(
    "options",
    [
        {"system": "normal"},
        {"system": "augmented"},
        {"ndense": 10},
        {"dense_rows": [1, 5]},
        {"factorization": "qdldl"},
        {"factorization": "supernodal", "threads": 1},
    ],
)
def test_every_system_solves_several_sides(rng, options):
    A = rng.standard_normal((80, 30)) * (rng.random((80, 30)) < 0.1)
    A[0], A[5], A[:, 3] = 0, 1, 0
    B = rng.standard_normal((80, 3))
    result = pdq.least_squares(sparse.csr_array(A), B, **options)
    assert_solves(result, np.linalg.lstsq(A, B, rcond=1e-12)[0])
    np.testing.assert_allclose(result.residual_norm, np.linalg.norm(B - A @ result.x, axis=0))


def test_the_arguments_are_left_as_they_were():
    A, b = sparse.csc_array(([3.0, 0.0, 1.0], [1, 0, 1], [0, 3]), shape=(2, 1)), np.ones(2)
    assert_solves(pdq.least_squares(A, b), [0.25])
    assert (A.data.tolist(), A.indices.tolist(), b.tolist()) == ([3, 0, 1], [1, 0, 1], [1, 1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": [1, 2]}, "two dimensions"),
        ({"A": [[1, np.nan], [0, 1]]}, r"A\[0, 1\] is nan"),
        ({"b": [1]}, "b must have shape"),
        ({"b": [1, np.inf]}, r"b\[1\] is inf"),
        ({"b": [1j, 1]}, "real numbers"),
        ({"delta": -1}, "delta"),
        ({"bounds": 3}, "pair"),
        ({"bounds": ([0, 2], 1)}, r"lower\[1\]"),
        ({"system": "qr"}, "system must be"),
        ({"system": "normal", "ndense": 2}, "only one"),
        ({"dense_rows": [2]}, r"dense_rows\[0\]"),
        ({"tolerance": 0}, "tolerance"),
        ({"tol": 1}, "unknown option 'tol'"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(pdq.InputError, match=message):
        pdq.least_squares(**{"A": np.eye(2), "b": [1, 2], **change})
