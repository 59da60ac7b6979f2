"""A model that is changed after its first solve is answered by the first run."""

from functools import cache

import numpy as np
import pytest
from answers import assert_answer, assert_infeasible, assert_optimal
from support import DATA, data_cases

import pdq
from benchmarks.comparison.dirty import DirtyTrial
from benchmarks.comparison.judge import Claim
from benchmarks.comparison.simplex import simplex_answer
from benchmarks.second_solves import is_rescued
from generators import changes, families
from generators.changes import CHANGES, KEEP_THE_OPTIMUM
from generators.disguises import changed
from generators.energy import energy_model
from pdq._barrier.rays import RayFinder
from pdq._barrier.reshift import Reshifter

MOST_ITERATIONS = 60


@cache
def first_solve(name):
    model = energy_model(200) if name == "energy" else pdq.read(DATA / "netlib" / f"{name}.mps.gz")
    return model, pdq.solve(model)


def after(change, name):
    model, first = first_solve(name)
    return CHANGES[change](model, first.x, np.random.default_rng(0))


def assert_first_run(result):
    assert not is_rescued(result)
    assert result.iterations <= MOST_ITERATIONS


@pytest.mark.parametrize("change", CHANGES)
def test_each_change_of_an_energy_plan(change):
    model = after(change, "energy")
    result = pdq.solve(model)
    assert_first_run(result)
    if change == "barely-infeasible":
        assert_infeasible(model, result)
    elif change in (*KEEP_THE_OPTIMUM, "softened"):
        assert_optimal(model, result, first_solve("energy")[1].objective, 1e-7)
    else:
        assert_optimal(model, result, simplex_answer(model)[1], 1e-6)


@pytest.mark.parametrize("case", data_cases("../cases/second-solves"))
def test_the_cases_that_once_needed_restarts(case):
    result = pdq.solve(model := pdq.read(case["path"]))
    assert_answer(model, result, case["status"], float(case["objective"] or "nan"), 1e-6)
    assert result.fallbacks == ()
    assert result.iterations <= MOST_ITERATIONS


@pytest.mark.parametrize("name", ["25fv47", "beaconfd", "forplan", "maros", "scagr25", "ship08s"])
def test_a_second_goal_is_resolved_within_its_thin_slab(data, name):
    result = pdq.solve(model := after("second-goal", name))
    assert_first_run(result)
    assert_optimal(model, result, simplex_answer(model)[1], 1e-6)


@pytest.mark.parametrize("name", ["adlittle", "scrs8", "ship04s", "ship12s", "wood1p"])
def test_penalties_that_are_not_paid_cost_few_iterations(data, name):
    first, result = first_solve(name)[1], pdq.solve(model := after("softened", name))
    assert_optimal(model, result, first.objective, 1e-7)
    assert result.fallbacks == ()
    assert result.iterations <= first.iterations + 6


@pytest.mark.parametrize("name", ["adlittle", "israel", "ship04s"])
def test_penalties_that_must_be_paid_need_no_restart(data, name):
    short = after("barely-infeasible", name)
    result = pdq.solve(model := changes.softened(short, np.zeros(len(short.c)), None))
    assert_first_run(result)
    assert_optimal(model, result, simplex_answer(model)[1], 1e-6)


@pytest.mark.parametrize("is_tall", [False, True])
def test_shifting_again_ends_a_crawl(data, monkeypatch, is_tall):
    """A tall model is solved as its dual, in which it is x that must grow."""
    model = after("second-goal", "fit2d")
    if is_tall:
        monkeypatch.setattr("pdq._driver.jobs.program.is_tall", lambda problem: True)
    shifted = pdq.solve(model)
    monkeypatch.setattr(Reshifter, "shifted", lambda *_: None)
    crawled = pdq.solve(model)
    assert_optimal(model, shifted, crawled.objective, 1e-7)
    assert shifted.iterations < 0.75 * crawled.iterations


@cache
def large(name):
    model = pdq.read(next((DATA / "large").glob(f"{name}.*")), relax_integers=True)
    return model, pdq.solve(model)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "change"),
    [
        pytest.param("ots-case2868-rte", "alternative", id="free variables go far"),
        pytest.param("ots-case2868-rte", "barely-infeasible", id="a crawl without growth"),
        pytest.param("sienna-rts-dc-48h", "second-goal", id="rounding hides the sliver"),
        pytest.param("sienna-rts-dc-48h", "barely-infeasible", id="postsolve rounds the proof"),
        pytest.param("sienna-rts-dc-48h", "other-units", id="tiny values in the optimum"),
        pytest.param("genx-1-three-zones", "fixed", id="oversteps outrun strained solves"),
        pytest.param("cre-b", "fixed", id="rows conflict slightly"),
    ],
)
def test_a_large_model_needs_no_restart_and_no_pivots(data, name, change):
    model, first = large(name)
    result = pdq.solve(model := CHANGES[change](model, first.x, np.random.default_rng(0)))
    assert not is_rescued(result)
    assert result.iterations <= 4 * first.iterations
    if change == "barely-infeasible":
        assert_infeasible(model, result)
    else:
        assert_optimal(model, result, (first if change in KEEP_THE_OPTIMUM else result).objective)


@pytest.mark.parametrize("seed", range(3))
def test_supplies_that_miss_the_demands_in_their_tenth_digit_need_no_pivots(seed):
    masses = np.r_[np.full(50, 0.02), np.full(50, 0.02 + 1e-11)]
    A, c = families.transport_matrix(50, 50), np.random.default_rng(seed).random(2500)
    result = pdq.solve(model := pdq.Model(c=c, A=A, row_lower=masses, row_upper=masses))
    assert not is_rescued(result)
    balanced = changed(model, row_lower=0.02, row_upper=0.02)
    assert_optimal(model, result, simplex_answer(balanced)[1], 1e-6)


@pytest.mark.parametrize("name", ["wood1p", "woodw"])
def test_a_cap_that_is_missed_by_less_than_all_the_allowances_needs_no_pivots(data, name):
    first, result = first_solve(name)[1], pdq.solve(model := after("barely-infeasible", name))
    assert result.status == "optimal"
    assert {each.action for each in result.fallbacks} == {"restarted with wider bounds"}
    assert pdq.check(model, result)
    assert 0.99e-4 < 1 - result.objective / first.objective < 3e-4


def mostly_fixed(name):
    model, first = first_solve(name)
    is_fixed = np.random.default_rng(2).random(len(first.x)) < 0.6
    lower, upper = (
        np.where(is_fixed, first.x, each) for each in (model.col_lower, model.col_upper)
    )
    return changed(model, col_lower=lower, col_upper=upper)


@pytest.mark.parametrize("name", ["gfrd-pnc", "scfxm3"])
def test_an_elastic_point_that_nearly_passes_is_projected(data, name):
    result = pdq.solve(model := mostly_fixed(name))
    assert_optimal(model, result, first_solve(name)[1].objective, 1e-7)
    actions = [each.action for each in result.fallbacks]
    assert actions == ["made some rows elastic", "projected the point"]


def test_a_slow_elastic_run_goes_on_while_its_objective_stays(data):
    result = pdq.solve(model := mostly_fixed("pilot87"))
    assert_optimal(model, result, first_solve("pilot87")[1].objective, 1e-7)
    assert "went back to the first run" not in [each.action for each in result.fallbacks]
    assert not is_rescued(result)


@pytest.mark.parametrize("name", ["bnl2", "forplan"])
def test_elastic_rows_are_soon_given_up_in_a_model_that_is_only_thin(data, name):
    result = pdq.solve(after("second-goal", name))
    actions = [each.action for each in result.fallbacks]
    assert actions == ["made some rows elastic", "went back to the first run"]
    assert result.status == "optimal"
    assert_first_run(result)


@pytest.mark.parametrize("seed", [278, 4307, 12258])
def test_a_point_that_passes_will_do_where_rows_conflict_slightly(seed):
    result = pdq.solve((trial := DirtyTrial(seed)).model)
    assert trial.verdict(Claim(result.status, result.x)) == "right"
    assert not is_rescued(result)


@pytest.mark.parametrize("name", ["czprob", "sctap3", "ship12s"])
def test_a_certificate_takes_no_factorization_of_its_own(data, monkeypatch, name):
    monkeypatch.setattr(RayFinder, "_project", lambda *_: pytest.fail("it was projected"))
    model = after("barely-infeasible", name)
    assert_infeasible(model, pdq.solve(model))


def test_a_users_delta_is_never_lowered():
    model, seen = after("second-goal", "energy"), []
    pdq.solve(model, callback=lambda it: seen.append(it.delta))
    assert min(seen) < 1e-6
    seen.clear()
    pdq.solve(model, delta=1e-6, max_iterations=40, callback=lambda it: seen.append(it.delta))
    assert min(seen) == 1e-6


def test_a_maximum_is_capped_and_softened_in_its_own_sense():
    model = pdq.Model(c=[3, 2], A=[[1, 1]], row_upper=4, col_upper=3, offset=5, maximize=True)
    x = pdq.solve(model).x
    assert pdq.solve(changes.barely_infeasible(model, x, None)).status == "infeasible"
    assert pdq.solve(changes.softened(model, x, None)).objective == pytest.approx(16)
    capped = changed(changes.alternative(model, x, np.random.default_rng(0)), c=[3, 2])
    assert pdq.solve(capped).objective == pytest.approx(0.99 * 11)
