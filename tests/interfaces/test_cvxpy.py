import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests.solver_test_helpers import StandardTestLPs

from pdq.interfaces.cvxpy import PDQ


@pytest.mark.parametrize("name", [name for name in dir(StandardTestLPs) if name[:7] == "test_lp"])
def test_cvxpys_own(name):
    if name == "test_lp_7":
        pytest.skip("it is for the multiprecision solver SDPA")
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
    with pytest.raises(cp.SolverError, match="mixed-integer"):
        cp.Problem(cp.Minimize(x), [x >= 0.5]).solve(solver=PDQ())
