import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests.solver_test_helpers import StandardTestLPs, StandardTestQPs

from benchmarks.second_solves import is_rescued
from generators.cvxpy_programs import backtest
from pdq.interfaces.cvxpy import PDQ

# Number 7 is for the multiprecision solver SDPA.
STANDARD_TESTS = {name for name in dir(StandardTestLPs) if name[:7] == "test_lp"} - {"test_lp_7"}


@pytest.mark.parametrize("name", sorted(STANDARD_TESTS))
def test_cvxpys_own(name):
    getattr(StandardTestLPs, name)(solver=PDQ())  # It makes its own assertions.


def plan():
    x = cp.Variable(4, bounds=[0, np.array([2.5, 9, 9, 1])])
    rows = [x[0] + x[1] <= 4, x[0] + x[2] >= 5, x[1] + x[2] + x[3] == 4.25]
    return cp.Problem(cp.Maximize(np.array([3, 6, -9, -4]) @ x + 7), rows), x


def test_a_maximization_has_the_duals_of_highs_and_bounds_stay_bounds():
    (ours, x), (theirs, expected) = plan(), plan()
    assert ours.solve(solver=PDQ()) == pytest.approx(theirs.solve(solver=cp.HIGHS))
    np.testing.assert_allclose(x.value, expected.value, atol=1e-6)
    for row, reference in zip(ours.constraints, theirs.constraints, strict=True):
        assert abs(reference.dual_value) > 0.5
        assert row.dual_value == pytest.approx(reference.dual_value)
    assert len(ours.solver_stats.extra_stats.row_duals) == 3


def test_an_infeasible_problem_gets_its_certificate():
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [x >= 3, 2 * x <= 2])
    problem.solve(solver=PDQ())
    need, limit = (row.dual_value for row in problem.constraints)
    assert (problem.status, need) == ("infeasible", pytest.approx(2 * limit))
    assert limit > 0


def test_settings_pass_through_and_integers_are_refused():
    problem, _ = plan()
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=PDQ(), max_iterations=1, presolve=False)
    assert (problem.status, problem.solver_stats.num_iters) == ("user_limit", 1)
    x = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match=r"is integer.*relax_integers=True"):
        cp.Problem(cp.Minimize(x), [x >= 0.5]).solve(solver=PDQ())


def test_by_name_and_without_changing_the_default():
    problem, _ = plan()
    assert problem.solve(solver="PDQ") == pytest.approx(problem.solve(solver=cp.HIGHS))
    problem.solve()
    assert ("PDQ" in cp.installed_solvers(), problem.solver_stats.solver_name) == (True, "CLARABEL")


def parametrized():
    rng, x = np.random.default_rng(0), cp.Variable(60, bounds=[0, 4])
    demand, factor = cp.Parameter(40, value=1 + rng.random(40)), cp.Parameter(value=1.0)
    rows = [factor * (rng.random((40, 60)) @ x) >= demand]
    return cp.Problem(cp.Minimize((1 + rng.random(60)) @ x), rows), demand, factor


@pytest.mark.parametrize("solver", [PDQ, lambda: "PDQ"])
def test_a_problem_with_parameters_is_compiled_once_and_starts_warm(solver):
    problem, demand, _ = parametrized()
    problem.solve(solver=solver())
    compiled, cached = problem._cache.param_prog, problem._solver_cache["PDQ"]
    demand.value = 1.001 * demand.value
    warm, iterations = (
        problem.solve(solver=solver(), warm_start=True),
        problem.solver_stats.num_iters,
    )
    assert (problem._cache.param_prog is compiled, problem._solver_cache["PDQ"]) == (True, cached)
    assert warm == pytest.approx(problem.solve(solver=solver(), warm_start=False))
    assert iterations < problem.solver_stats.num_iters


def test_a_new_matrix_or_new_settings_are_not_lost_on_the_cached_solver():
    problem, _, factor = parametrized()
    first = problem.solve(solver="PDQ")
    factor.value = 2.0
    assert problem.solve(solver="PDQ") == pytest.approx(first / 2)
    assert problem.solve(solver="PDQ", crossover=True) == pytest.approx(first / 2)
    assert problem.solver_stats.extra_stats.basis is not None


def test_cvxpys_own_qp():
    StandardTestQPs.test_qp_0(solver=PDQ())


def portfolio(aversion):
    rng, w = np.random.default_rng(0), cp.Variable(30)
    returns = rng.normal(0.02, 0.1, (20, 30))
    risk = cp.quad_form(w, cp.psd_wrap(np.cov(returns.T))) + cp.sum_squares(w[:5] - 0.1)
    gain = returns.mean(0) @ w - 0.01 * cp.norm1(w) - cp.sum(cp.huber(w, 0.05))
    return cp.Problem(cp.Maximize(gain - aversion * risk), [cp.sum(w) == 1, w >= -0.02])


def test_a_quadratic_objective_arrives_as_one_and_has_the_duals_of_clarabel():
    ours, theirs = portfolio(3), portfolio(3)
    data = ours.get_problem_data("PDQ")[0]
    assert data["P"].nnz > 900
    assert not data["dims"].soc
    assert ours.solve(solver="PDQ") == pytest.approx(theirs.solve(solver="CLARABEL"), abs=1e-7)
    for own, other in zip(ours.constraints, theirs.constraints, strict=True):
        np.testing.assert_allclose(own.dual_value, other.dual_value, atol=1e-5)


def test_a_parameter_may_scale_the_quadratic_term():
    problem = portfolio(aversion := cp.Parameter(nonneg=True))
    for aversion.value in (1, 10, 10, 0):
        expected = portfolio(aversion.value).solve(solver="CLARABEL")
        assert problem.solve(solver="PDQ") == pytest.approx(expected, abs=1e-7)


def test_least_squares_needs_no_constraint():
    rng, x = np.random.default_rng(0), cp.Variable(4)
    A, b = rng.normal(size=(9, 4)), rng.normal(size=9)
    cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b))).solve(solver="PDQ")
    np.testing.assert_allclose(x.value, np.linalg.lstsq(A, b, rcond=None)[0], atol=1e-7)
    assert cp.Problem(cp.Minimize(cp.sum_squares(x) - x[0])).solve("PDQ") == pytest.approx(-0.25)


def test_a_complex_modulus_is_refused():
    z, taps = cp.Variable(3, complex=True), cp.Variable(2)
    response = np.exp(1j * np.outer([0.3, 1.1, 2.0], [0, 1])) @ taps - np.array([1, 1j, -1])
    for problem in (
        cp.Problem(cp.Maximize(cp.sum(cp.imag(z))), [cp.abs(z) <= 2]),
        cp.Problem(cp.Minimize(cp.max(cp.abs(response)))),
    ):
        with pytest.raises(cp.SolverError, match="SOC constraint"):
            problem.solve(solver="PDQ")


def test_a_complex_problem_that_is_linear_is_solved():
    z = cp.Variable(complex=True)
    problem = cp.Problem(cp.Maximize(cp.imag(z)), [cp.real((1 - 1j) * z) <= 3, cp.real(z) >= 1])
    assert problem.solve(solver="PDQ") == pytest.approx(2)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_finite_set_and_single_entries_are_integers_too():
    x, some = cp.Variable(), cp.Variable((2, 2), name="some", boolean=[(1, 0)])
    in_set = cp.Problem(cp.Minimize(x), [cp.FiniteSet(x, [1, 3, 7]), x >= 2])
    with pytest.raises(cp.SolverError, match="FiniteSet"):
        in_set.solve(solver="PDQ")
    assert in_set.solve(solver="PDQ", relax_integers=True) == pytest.approx(2)
    problem = cp.Problem(cp.Maximize(cp.sum(some)), [some <= 2.5])
    with pytest.raises(cp.SolverError, match=r"variable some\[1, 0\] is integer"):
        problem.solve(solver="PDQ")
    assert problem.solve(solver="PDQ", relax_integers=True) == pytest.approx(8.5)
    problem.solve()
    assert problem.solver_stats.solver_name != "PDQ"


@pytest.mark.parametrize("attributes", [{"boolean": True}, {"integer": True, "nonneg": True}])
def test_the_values_of_a_relaxation_are_not_rounded(attributes):
    x = cp.Variable(**attributes)
    problem = cp.Problem(cp.Maximize(x), [x <= 0.75])
    assert problem.solve(solver="PDQ", relax_integers=True) == pytest.approx(0.75)
    assert x.value == pytest.approx(0.75)


def test_a_backtest_step_whose_best_point_lacks_only_dual_digits_needs_no_pivots():
    for problem in backtest(20):
        problem.solve(solver="PDQ")
        assert problem.status == "optimal"
        assert "active_set" not in problem.solver_stats.extra_stats.times


@pytest.mark.parametrize("seed", range(4))
def test_every_step_of_a_backtest_in_dollars_is_answered_by_the_first_run(seed):
    """The last step's zeros are fractions of a cent, in a fund of billions."""
    for problem in backtest(seed):
        problem.solve(solver="PDQ")
        assert (problem.status, problem.solver_stats.extra_stats.fallbacks) == ("optimal", ())
        assert problem.variables()[0].value.sum() == pytest.approx(3e9, rel=1e-12)


def test_a_step_that_rounding_holds_back_needs_no_pivots():
    for problem in backtest(6):
        problem.solve(solver="PDQ", time_limit=60)
        assert problem.status == "optimal"
        assert not is_rescued(problem.solver_stats.extra_stats)
