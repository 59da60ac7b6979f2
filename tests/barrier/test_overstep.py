import math

import pytest
from answers import assert_optimal

import pdq
from benchmarks.comparison.simplex import simplex_answer
from generators import planting
from generators.energy import energy_model
from pdq._barrier import overstep, parameters


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(parameters, "LEAST_BOUNDS_TO_OVERSTEP", 0)


def test_a_large_model_takes_fewer_iterations(monkeypatch):
    model = energy_model(700)
    bold = pdq.solve(model)
    monkeypatch.setattr(parameters, "LEAST_BOUNDS_TO_OVERSTEP", math.inf)
    careful = pdq.solve(model)
    assert_optimal(model, bold, simplex_answer(model)[1])
    assert bold.fallbacks == ()
    assert bold.iterations < careful.iterations


@pytest.mark.parametrize("seed", range(10))
def test_every_status_is_right(always, seed):
    model, objective = planting.with_optimum(seed, 40, 60, 0.1)
    assert_optimal(model, pdq.solve(model), objective)
    for status in ("infeasible", "unbounded"):
        model = getattr(planting, status)(seed, 40, 60, 0.1)
        result = pdq.solve(model, presolve=False)
        assert result.status == status
        assert pdq.check(model, result)


@pytest.mark.parametrize(
    ("shortfalls", "longest"),
    [
        ([0.0, 0.1, 0.2], 0.6),
        ([0.0, 0.2, 0.8], 0.5),
        ([0.3, 0.5, 0.9], 0.0),
        ([0.0, math.nan, math.nan], 0.2),
    ],
)
def test_the_step_ends_where_the_shortfall_meets_the_budget(shortfalls, longest):
    assert overstep._longest([0.2, 0.4, 0.6], shortfalls, 1.0) == pytest.approx(longest)
