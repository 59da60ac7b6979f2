"""Which Q is taken, which is taken with a warning, and which is refused."""

import re

import numpy as np
import pytest
from answers import assert_optimal
from scipy import sparse

import pdq
from generators.exact_quadratic import exact_quadratic_answer, is_semidefinite
from generators.real_units import gram_of_years
from pdq._core._sparse import Csc
from pdq._quadratic.convexity import (
    NotConvex,
    is_exactly_convex,
    shortfall_and_surplus,
)
from pdq._runtime import Runtime


def boxed(Q, **others):
    return pdq.Model(c=np.zeros(np.shape(Q)[0]), Q=Q, col_lower=-1, col_upper=1, **others)


def ring(size):
    """Singular, and with no diagonal entry that outweighs its column."""
    D = sparse.eye_array(size, k=1) + sparse.eye_array(size, k=1 - size) - sparse.eye_array(size)
    return sparse.csc_array((D @ D).T @ (D @ D))


def test_a_surplus_can_be_taken_from_the_diagonal():
    Q = np.array([[1, 1.8, 0], [1.8, 4, 0], [0, 0, 5]])
    shortfall, surplus = shortfall_and_surplus(Csc.from_dense(Q), Runtime())
    assert (shortfall, surplus.min() > 0) == (None, True)
    assert np.linalg.eigvalsh(Q - np.diag(surplus)).min() >= 0
    Q[0, 1] = Q[1, 0] = 2 - 1e-9
    assert shortfall_and_surplus(Csc.from_dense(Q), Runtime()) == (None, None)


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
        shortfall_and_surplus(Csc.from_scipy(Q), Runtime())
    assert found.value.direction @ Q @ found.value.direction < 0


@pytest.mark.parametrize("Q", [np.ones((5, 5)), ring(50), ring(900), covariance()[0]])
def test_a_singular_matrix_needs_no_warning(Q):
    assert_optimal(boxed(Q), pdq.solve(boxed(Q)), 0)


@pytest.mark.parametrize("Q", [covariance()[0].round(9), covariance(np.float32)[0]])
@pytest.mark.parametrize(("lower", "gain"), [(0, 0.1), (0, 0), (-0.01, 1)])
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


@pytest.mark.filterwarnings("ignore:the problem is not quite convex")
class TestWhereQMissesConvexity:
    def test_a_local_optimum_is_not_taken_for_the_best(self):
        Q = [[1, 1.000009], [1.000009, 1]]
        model = pdq.Model(c=[-1, -1], Q=Q, col_lower=-1000, col_upper=1000)
        result = pdq.solve(model)
        assert (result.status, result.objective) == ("optimal", pytest.approx(-9.491, 1e-4))
        assert pdq.check(model, result)
        saddle = {"x": np.full(2, 1 / 2.000009), "row_duals": []}
        assert "the optimum is -9.49" in str(pdq.check(model, saddle).violations[0])

    @pytest.mark.parametrize("lower", [-1, -np.inf])
    def test_short_positions_let_the_rounding_decide(self, lower):
        rest = {"A": np.ones((1, 80)), "row_lower": 1, "row_upper": 1, "col_lower": lower}
        Q = covariance()[0]
        result = pdq.solve(pdq.Model(c=-Q.mean(0), Q=Q.round(9), **rest))
        assert result.status == "inaccurate"
        assert "rounding may decide" in result.message

    @pytest.mark.parametrize(("assets", "samples"), [(50, 10), (200, 20), (200, 100), (200, 130)])
    @pytest.mark.parametrize("fund", [1, 1e8])
    def test_a_long_only_variance_of_zero_or_near_it(self, assets, samples, fund):
        Q = np.cov(np.random.default_rng(0).normal(0, 0.2, (assets, samples)))
        rest = {"c": 0 * Q[0], "A": np.ones((1, assets)), "row_lower": fund, "row_upper": fund}
        result = pdq.solve(model := pdq.Model(Q=Q.astype(np.float32), **rest))
        exact = pdq.solve(pdq.Model(Q=Q, **rest))
        assert result.status == exact.status == "optimal"
        assert result.objective == pytest.approx(exact.objective, abs=1e-9 * fund**2)
        assert pdq.check(model, result) or (fund > 1 and "made convex" in result.message)

    def test_a_long_only_variance_on_either_side_of_zero(self):
        rest = {"c": np.zeros(100), "A": np.ones((1, 100)), "row_lower": 1, "row_upper": 1}
        for rng in map(np.random.default_rng, range(100)):
            Q = np.cov(rng.normal(0, 0.01, (100, rng.integers(45, 56)))).astype(np.float32)
            assert pdq.solve(pdq.Model(Q=Q, **rest)).status == "optimal"

    @pytest.mark.parametrize("pairs", [1, 50])
    def test_a_zero_is_no_answer_where_the_bounds_are_far(self, pairs):
        result = pdq.solve(boxed(np.kron(np.eye(pairs), [[1, 1.000009], [1.000009, 1]])))
        assert result.status == "inaccurate" or result.objective == pytest.approx(-9e-6 * pairs)

    def test_a_limit_on_leverage_bounds_the_weights_through_their_absolute_values(self):
        identity, ones, mean = np.eye(80), np.ones((1, 80)), covariance()[1]
        A = np.block([[-identity, identity], [identity, identity], [0 * ones, -ones]])
        rest = {"c": np.r_[-mean, 0 * mean], "A": A, "row_lower": [0] * 160 + [-2]}
        rounded, exact = (
            pdq.solve(pdq.Model(Q=np.pad(covariance(kind)[0], (0, 80)), col_lower=-np.inf, **rest))
            for kind in (np.float32, float)
        )
        assert (rounded.status, rounded.objective) == ("optimal", pytest.approx(exact.objective))

    def test_other_statuses_and_the_papers_regularization(self):
        Q = [[1, 1 + 1e-7], [1 + 1e-7, 1]]
        assert pdq.solve(boxed(Q, A=[[1, 1]], row_lower=3)).status == "infeasible"
        assert pdq.solve(pdq.Model(c=[0, 0, -1], Q=np.pad(Q, (0, 1)))).status == "unbounded"
        assert pdq.solve(boxed(Q), time_limit=0).status == "time_limit"
        fixed = pdq.solve(pdq.Model(c=[-1, -1], Q=Q), regularization="fixed")
        assert (fixed.status, fixed.objective) == ("optimal", pytest.approx(-0.5))
        assert fixed.regularized is not None


@pytest.mark.parametrize("Q", [np.diag([1, -1e-17]), [[1, 1 + 5e-14], [1 + 5e-14, 1]]])
@pytest.mark.parametrize("box", [1, np.inf])
def test_what_only_the_last_digits_lack_needs_no_warning(Q, box):
    c = -np.array(Q)[0]
    model = pdq.Model(c=c, Q=Q, col_lower=-box, col_upper=box)
    assert_optimal(model, pdq.solve(model), -0.5)


@pytest.mark.parametrize("seed", [109, 292, 420, 608, 807, 1390, 2048])
def test_a_fit_that_the_last_digits_of_q_decide_is_inaccurate(seed):
    model = gram_of_years(np.random.default_rng(seed))
    assert not is_semidefinite(model.Q.toarray())
    assert pdq.solve(model).status == "inaccurate"


def test_bounds_can_show_that_the_last_digits_decide_nothing():
    result = pdq.solve(model := gram_of_years(np.random.default_rng(110)))
    assert not is_semidefinite(model.Q.toarray())
    exact = float(exact_quadratic_answer(model).objective)
    assert (result.status, result.objective) == ("optimal", pytest.approx(exact))


def test_a_curvature_of_a_last_digit_squared_is_seen():
    Q = np.array([[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 1]])
    assert is_exactly_convex(Csc.from_dense(Q), np.zeros(3), Runtime()) is True
    Q[1, 2] = Q[2, 1] = 0.5 + 2.0**-53
    assert is_exactly_convex(Csc.from_dense(Q), np.zeros(3), Runtime()) is False
    assert is_exactly_convex(Csc.from_dense(Q), np.full(3, 1e-30), Runtime()) is True


@pytest.mark.parametrize("box", [np.inf, 1e9])
@pytest.mark.parametrize("noise", [1, 1e-3])
def test_least_squares_on_dependent_columns_stays_near(box, noise):
    for rng in map(np.random.default_rng, range(20)):
        X = np.c_[np.ones(2000), np.eye(4)[rng.integers(4, size=2000)], rng.normal(size=(2000, 3))]
        b = X @ rng.normal(size=8) + rng.normal(5, noise, 2000)
        least = np.sum((X @ np.linalg.lstsq(X, b)[0] - b) ** 2) / 2
        rest = {"offset": b @ b / 2, "col_lower": -box, "col_upper": box}
        if not is_semidefinite(X.T @ X):
            result = pdq.solve(pdq.Model(c=-X.T @ b, Q=X.T @ X, **rest))
            assert (result.status, result.objective) == ("optimal", pytest.approx(least, 1e-5))
            assert np.abs(result.x).max() < 100


def test_an_optimum_that_only_the_rounding_makes_is_no_answer():
    Q, mean = covariance()
    assert pdq.solve(pdq.Model(c=-mean, Q=Q, col_lower=-np.inf)).status == "unbounded"
    with pytest.warns(UserWarning, match="not quite convex"):
        result = pdq.solve(pdq.Model(c=-mean, Q=Q.round(9), col_lower=-np.inf))
    assert result.status == "inaccurate"
    assert "may be unbounded" in result.message


def test_a_solver_warns_once_and_check_refuses_duals_without_convexity():
    solver = pdq.Solver(boxed(np.array([[1, 1 + 1e-9], [1 + 1e-9, 1]])))
    with pytest.warns(UserWarning, match="not quite convex"):
        solver.solve()
    assert solver.solve().status == "optimal"
    saddle = boxed(np.diag([1, -1]))
    assert pdq.check(saddle, [0, 0]).claim == "feasible"
    with pytest.raises(pdq.InputError, match="not convex"):
        pdq.check(saddle, {"x": [0, 0], "row_duals": []})
