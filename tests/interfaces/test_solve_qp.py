import numpy as np
import pytest
from scipy import sparse

import pdq

P, q = np.array([[2.0, 1], [1, 2]]), np.array([3.0, 0])


@pytest.mark.parametrize("form", [np.array, sparse.csc_matrix, sparse.coo_array, np.ndarray.tolist])
def test_each_kind_of_constraint(form):
    row = form(np.array([[1.0, 1]]))
    np.testing.assert_allclose(pdq.solve_qp(form(P), q), [-2, 1], atol=1e-7)
    np.testing.assert_allclose(pdq.solve_qp(form(P), q, row, [-3]), [-3, 0], atol=1e-7)
    np.testing.assert_allclose(pdq.solve_qp(form(P), q, A=row, b=[1]), [-1, 2], atol=1e-7)
    x = pdq.solve_qp(form(P), q, lb=[-1, -np.inf], ub=[np.inf, 0.25])
    np.testing.assert_allclose(x, [-1, 0.25], atol=1e-7)


def test_a_call_written_for_qpsolvers_works():
    x = pdq.solve_qp(
        P, q[:, None], np.eye(2), [np.inf, 9], np.ones(2), 1.0, None, None, "osqp", verbose=False
    )
    np.testing.assert_allclose(x, [-1, 2], atol=1e-7)


def test_without_an_optimum_it_returns_none():
    assert pdq.solve_qp(P, q, [1, 1], [-1], lb=[0, 0]) is None
    assert pdq.solve_qp(np.zeros((2, 2)), q) is None
    assert pdq.solve_qp(P, q, lb=[np.inf, 0]) is None
    assert pdq.solve_qp(P, q, time_limit=0) is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"P": np.triu(P)}, r"P\[0, 1\] is 1.0, .* one triangle"),
        ({"P": -P}, "not convex"),
        ({"P": np.eye(3)}, "P has 3 columns, but q has 2"),
        ({"G": np.eye(2)}, "both G and h"),
        ({"G": [[1, np.nan]], "h": [1]}, r"G\[0, 1\] is nan"),
        ({"A": np.eye(2), "b": [1]}, r"b must have shape \(2,\)"),
        ({"lb": [0, np.nan]}, r"lb\[1\] is nan"),
        ({"eps_abs": 1e-9}, "unknown setting"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(pdq.InputError, match=words):
        pdq.solve_qp(**{"P": P, "q": q} | changes)
