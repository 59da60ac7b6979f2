import numpy as np
import pytest
from scipy.optimize import lsq_linear

import pdq
from generators import disguises, planting


def least_norm(model):
    """min ‖Ax − r‖ over the bounds of x and r, by SciPy."""
    lower = np.r_[model.col_lower, model.row_lower]
    upper = np.r_[model.col_upper, model.row_upper]
    M, fixed = np.hstack([model.A.toarray(), -np.eye(model.A.shape[0])]), lower == upper
    bounds = lower[~fixed], upper[~fixed]
    fit = lsq_linear(M[:, ~fixed], -M[:, fixed] @ lower[fixed], bounds, "bvls", tol=1e-14)
    return np.sqrt(2 * fit.cost)


def test_two_rows_meet_halfway_and_the_third_stays():
    model = pdq.Model(
        c=[1, 1],
        A=[[1, 0], [1, 0], [0, 1]],
        row_lower=[3, -np.inf, 0],
        row_upper=[np.inf, 1, 0],
        row_names=["need", "limit", "other"],
    )
    relaxation = pdq.relax(model)
    moves = {(c.name, c.side, c.old): c.new for c in relaxation.changes}
    assert moves == pytest.approx({("need", "lower", 3): 2, ("limit", "upper", 1): 2})
    assert (relaxation.status, relaxation.norm) == ("optimal", pytest.approx(2**0.5))
    assert model.row_lower[0] == 3


@pytest.mark.parametrize("seed", range(20))
def test_the_change_is_the_least_in_the_users_units_and_suffices(seed):
    model = disguises.rescaled(planting.infeasible(seed), np.random.default_rng(seed), seed % 2)
    relaxation = pdq.relax(model)
    assert relaxation.status == "optimal"
    moves = np.r_[relaxation.model.row_lower, relaxation.model.row_upper]
    bounds = np.r_[model.row_lower, model.row_upper]
    finite = np.isfinite(bounds)
    assert relaxation.norm == pytest.approx(np.linalg.norm(moves[finite] - bounds[finite]))
    # SciPy sometimes stops short of the least.
    assert relaxation.norm <= least_norm(model) * (1 + 1e-6)
    assert pdq.check(relaxation.model, relaxation.x)
    assert pdq.solve(relaxation.model).status in ("optimal", "unbounded")


def test_a_feasible_model_needs_no_change_even_if_unbounded():
    relaxation = pdq.relax(planting.unbounded(0))
    assert (relaxation.status, relaxation.changes, relaxation.norm) == ("optimal", (), 0)


def test_an_early_stop_gives_changes_that_suffice():
    relaxation = pdq.relax(planting.infeasible(0), max_iterations=1)
    assert relaxation.status == "iteration_limit"
    assert pdq.check(relaxation.model, relaxation.x)


def test_crossed_bounds_are_refused_by_name():
    with pytest.raises(pdq.InputError, match="column 'x'"):
        pdq.relax(pdq.Model(c=[1], col_lower=2, col_upper=1, col_names=["x"]))
