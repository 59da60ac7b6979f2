import copy

import numpy as np
import pytest
from answers import assert_optimal

import pdq
from generators.planting import with_dense_columns, with_optimum


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_planted_optima(seed, maximize):
    model, objective = with_optimum(seed, maximize=maximize)
    assert_optimal(model, pdq.solve(model), objective)


@pytest.mark.parametrize("factorization", ["qdldl", "supernodal", "pivoted"])
@pytest.mark.parametrize("ndense", [1000, 10, 1])
def test_every_partition_and_backend_gives_the_optimum(ndense, factorization):
    model, objective = with_optimum(7, rows=60, columns=90, density=0.15)
    result = pdq.solve(model, ndense=ndense, factorization=factorization)
    assert_optimal(model, result, objective)
    assert (result.ndense, result.backend) == (ndense, factorization)


def test_any_set_of_columns_can_be_the_dense_part():
    model, objective = with_optimum(7, rows=30, columns=45)
    model.col_names = [f"x{j}" for j in range(45)]
    chosen = np.flatnonzero(model.col_lower < model.col_upper)[::3]
    for dense_columns in (chosen, [f"x{j}" for j in chosen], []):
        result = pdq.solve(model, dense_columns=dense_columns, presolve=False)
        assert_optimal(model, result, objective)
        assert result.dense_columns == len(dense_columns)


def test_duals_are_derivatives_of_the_objective_when_maximizing():
    model = pdq.Model(
        c=[3, 2, -1], A=[[1, 1, 1]], row_upper=4, col_upper=[3, np.inf, np.inf], maximize=True
    )
    result = pdq.solve(model)
    assert result.objective == pytest.approx(11)
    np.testing.assert_allclose(result.x, [3, 1, 0], atol=1e-6)
    np.testing.assert_allclose(result.row_activity, [4], atol=1e-6)
    np.testing.assert_allclose(result.row_duals, [2], atol=1e-6)
    np.testing.assert_allclose(result.reduced_costs, [1, 0, -3], atol=1e-6)


def test_dense_columns_stay_out_of_the_normal_equations():
    result = pdq.solve(with_dense_columns(5000))
    assert result.status == "optimal"
    assert result.factor_nonzeros < 5 * 5000


def test_a_solve_prints_nothing_and_leaves_the_model_alone(capfd):
    model, _ = with_optimum(1)
    before = copy.deepcopy(model)
    pdq.solve(model)
    assert capfd.readouterr() == ("", "")
    for name in ("c", "row_lower", "row_upper", "col_lower", "col_upper"):
        np.testing.assert_array_equal(getattr(model, name), getattr(before, name))
    np.testing.assert_array_equal(model.A.data, before.A.data)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tolerance": 0}, "tolerance must be"),
        ({"tolerance": float("nan")}, "tolerance must be"),
        ({"max_iterations": 1.5}, "max_iterations must be"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"threads": 0}, "threads must be"),
        ({"factorization": "lu"}, "one of auto"),
        ({"gamma": -1}, "gamma must be"),
        ({"regularization": "none"}, "one of proximal"),
        ({"dense_columns": [1]}, "no column 1"),
        ({"dense_columns": ["y"]}, "no column 'y'"),
        ({"dense_columns": [True]}, "list of column"),
        ({"dense_columns": [0], "ndense": 3}, "not both"),
        ({"callback": 3}, "callable"),
        ({"time_limt": 3}, "did you mean 'time_limit'"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(pdq.InputError, match=words):
        pdq.solve(pdq.Model(c=[1]), **settings)


def test_values_are_found_by_name_and_printed():
    names = {"row_names": ["cap"], "col_names": ["ore", "coal"]}
    model = pdq.Model(c=[3, 2], A=[[1, 1]], row_upper=4, col_upper=3, maximize=True, **names)
    result = pdq.solve(model, crossover=True)
    assert (result.value("coal"), result.reduced_cost("ore"), result.value(0)) == (1, 1, 3)
    assert (result.activity("cap"), result.dual("cap")) == (4, 2)
    with pytest.raises(pdq.InputError, match="did you mean 'coal'"):
        result.value("cole")
    assert repr(result).startswith("<Result: optimal, objective 11,")
    assert "column 'ore' = 3" in str(result)
    assert "cap: +1 ore +1 coal <= +4" in str(model)


def test_a_model_whose_slacks_and_bounds_would_outgrow_the_indices_is_refused(monkeypatch):
    model = pdq.Model(c=[1, 1], A=[[1, 1]], row_lower=1)
    monkeypatch.setattr("pdq._core.validation.MAX_INDEX", 8)
    assert pdq.solve(model).status == "optimal"
    monkeypatch.setattr("pdq._core.validation.MAX_INDEX", 7)
    with pytest.raises(pdq.InputError, match=r"too large.* come to 8"):
        pdq.solve(model)
