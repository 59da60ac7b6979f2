import pytest
from answers import assert_answer, assert_optimal

import pdq
from generators import planting
from pdq._driver.jobs import program


@pytest.fixture(autouse=True)
def always_tall(monkeypatch):
    monkeypatch.setattr(program, "is_tall", lambda problem: True)


@pytest.mark.parametrize("seed", range(20))
def test_the_dual_alone_gives_the_optimum_and_the_log_shows_the_primal(seed):
    model, objective = planting.with_optimum(seed, 30, 25, 0.3, maximize=seed % 2 == 0)
    seen = []
    result = pdq.solve(model, callback=seen.append)
    assert_optimal(model, result, objective)
    assert not any("restarted" in each.action for each in result.fallbacks)
    assert seen[-1].primal_objective == pytest.approx(objective, abs=1e-5)


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_certificates_come_from_the_primal(status):
    model = getattr(planting, status)(0, 30, 20)
    assert_answer(model, pdq.solve(model), status)
