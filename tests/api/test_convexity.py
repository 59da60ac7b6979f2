"""Which Q is taken, which is taken with a warning, and which is refused."""

import re

import numpy as np
import pytest
from answers import assert_optimal
from scipy import sparse

import pdq
from pdq._core._sparse import Csc
from pdq._quadratic.convexity import NotConvex, shortfall_of
from pdq._runtime import Runtime


def boxed(Q, **others):
    return pdq.Model(c=np.zeros(np.shape(Q)[0]), Q=Q, col_lower=-1, col_upper=1, **others)


def ring(size):
    """Singular, and with no diagonal entry that outweighs its column."""
    D = sparse.eye_array(size, k=1) + sparse.eye_array(size, k=1 - size) - sparse.eye_array(size)
    return sparse.csc_array((D @ D).T @ (D @ D))


def covariance(dtype=float):
    """Singular: there are fewer samples than assets."""
    rng = np.random.default_rng(0)
    returns = rng.normal(0, 0.01, (25, 80)) + rng.normal(0, 0.01, (25, 1))
    return np.cov(returns.T.astype(dtype), dtype=dtype), returns.mean(0)


@pytest.mark.parametrize(
    ("Q", "words"),
    [
        ([[2, 1], [0, 2]], r"Q\[0, 1\] is 1.0, but Q\[1, 0\] is 0.0. It looks like one triangle"),
        (sparse.csr_array([[2, 0], [1, 2]]), r"Q\[1, 0\] is 1.0, .* one triangle"),
        ([[2, 1], [1.001, 2]], r"Q\[1, 0\] is 1.001, but Q\[0, 1\] is 1.0$"),
        ([[2, 1], [-1, 2]], "not symmetric"),
        ([[2, np.nan], [1, 2]], r"Q\[0, 1\] is nan"),
        ([[2, 1]], r"Q must have shape \(2, 2\)"),
        ([2, 1], "Q must have two dimensions"),
    ],
)
def test_a_bad_matrix_is_named(Q, words):
    with pytest.raises(pdq.InputError, match=words):
        pdq.Model(c=[0, 0], Q=Q)


def test_what_a_product_leaves_of_asymmetry_is_evened_out():
    rng = np.random.default_rng(0)
    for B in (rng.normal(size=(9, 4)), rng.normal(size=(9, 4)).astype(np.float32)):
        Q = B @ np.diag(B[0] ** 2) @ B.T
        assert (Q != Q.T).any()
        kept = boxed(Q).Q.toarray()
        assert (kept == kept.T).all()


def test_an_edited_matrix_is_checked_again():
    model = boxed([[2, 1], [1, 2]])
    model.Q.data[1] = 0.5
    with pytest.raises(pdq.InputError, match="not symmetric"):
        pdq.solve(model)
    model.Q = np.zeros((2, 2))
    assert pdq.solve(model, crossover=True).basis is not None


def test_a_refusal_names_the_variable_or_the_direction():
    names = {"col_names": ["a", "b"]}
    with pytest.raises(pdq.InputError, match=r"not convex.* entry for column 'b' is -1e-06"):
        pdq.solve(boxed(np.diag([1, -1e-6]), **names))
    with pytest.raises(pdq.InputError, match=r"maximized, Q must be negative .* 'a' is 1"):
        pdq.solve(boxed(np.eye(2), maximize=True, **names))
    with pytest.raises(pdq.InputError, match="d'Qd is -2 for the direction") as refusal:
        pdq.solve(boxed([[1, 2], [2, 1]], **names))
    assert sorted(re.findall(r"(\S+) in column '", str(refusal.value))) == ["-1", "1"]


@pytest.mark.parametrize(
    "Q",
    [
        np.array([[0.0, 1], [1, 0]]),
        np.array([[0.0, 1], [1, 5]]),
        np.array([[1, 1.0001], [1.0001, 1]]),
        1.6 * np.eye(3) - 0.6,
        ring(50) - 1e-3 * sparse.eye_array(50),
        ring(900) - 1e-3 * sparse.eye_array(900),
    ],
)
@pytest.mark.parametrize("decades", [0, 3])
def test_the_direction_curves_downward_in_any_units(Q, decades):
    units = 10 ** np.random.default_rng(0).uniform(-decades, decades, Q.shape[0])
    Q = boxed(Q * units[:, None] * units).Q
    with pytest.raises(NotConvex) as found:
        shortfall_of(Csc.from_scipy(Q), Runtime())
    assert found.value.direction @ Q @ found.value.direction < 0


@pytest.mark.parametrize("Q", [np.ones((5, 5)), ring(50), ring(900), covariance()[0]])
def test_a_singular_matrix_needs_no_warning(Q):
    assert_optimal(boxed(Q), pdq.solve(boxed(Q)), 0)


@pytest.mark.parametrize("Q", [covariance()[0].round(9), covariance(np.float32)[0]])
@pytest.mark.parametrize(("lower", "gain"), [(0, 0.1), (0, 0), (-1, 0), (-np.inf, 0)])
def test_a_rounded_covariance_is_solved_with_a_warning(Q, lower, gain):
    exact, mean = covariance()
    rest = {"A": np.ones((1, 80)), "row_lower": 1, "row_upper": 1, "col_lower": lower}
    expected = pdq.solve(pdq.Model(c=-gain * mean, Q=exact, **rest)).objective
    with pytest.warns(UserWarning, match="not quite convex") as caught:
        result = pdq.solve(model := pdq.Model(c=-gain * mean, Q=Q, **rest))
    assert [warning.filename for warning in caught] == [__file__]
    assert result.status == "optimal"
    assert result.objective == pytest.approx(expected, abs=1e-9)
    own = model.c @ result.x + result.x @ model.Q @ result.x / 2
    assert result.objective == pytest.approx(own, abs=1e-17)


def test_an_optimum_that_only_the_rounding_makes_is_no_answer():
    Q, mean = covariance()
    assert pdq.solve(pdq.Model(c=-mean, Q=Q, col_lower=-np.inf)).status == "unbounded"
    with pytest.warns(UserWarning, match="not quite convex"):
        result = pdq.solve(pdq.Model(c=-mean, Q=Q.round(9), col_lower=-np.inf))
    assert result.status == "inaccurate"
    assert "may be unbounded" in result.message


def test_a_solver_warns_once_and_check_refuses_duals_without_convexity():
    solver = pdq.Solver(boxed(np.diag([1, -1e-17])))
    with pytest.warns(UserWarning, match="not quite convex"):
        solver.solve()
    assert solver.solve().status == "optimal"
    saddle = boxed(np.diag([1, -1]))
    assert pdq.check(saddle, [0, 0]).claim == "feasible"
    with pytest.raises(pdq.InputError, match="not convex"):
        pdq.check(saddle, {"x": [0, 0], "row_duals": []})
