import numpy as np
import pytest
from answers import assert_answer, assert_feasible, assert_infeasible, assert_optimal
from support import data_cases

import pdq
from benchmarks.statuses import DISGUISES
from generators import disguises

pytestmark = pytest.mark.filterwarnings("ignore::pdq.ReadWarning")
# `python -m benchmarks.statuses` disguises the larger ones too.
SMALL_NETLIB = data_cases("netlib", lambda row: int(row["nonzeros"]) < 6000)


@pytest.mark.parametrize("case", data_cases("netlib"))
def test_default_settings_reach_the_published_optimum(case):
    model = pdq.read(case["path"])
    assert_optimal(model, pdq.solve(model), float(case["objective"]))


@pytest.mark.parametrize("case", SMALL_NETLIB)
def test_no_disguise_changes_the_optimum(case):
    model, rng = pdq.read(case["path"]), np.random.default_rng(5)
    for disguise in DISGUISES.values():
        copy = disguise(model, rng)
        assert_optimal(copy, pdq.solve(copy), float(case["objective"]), tolerance=1e-6)


@pytest.mark.parametrize("case", SMALL_NETLIB)
def test_a_better_objective_than_the_optimum_is_infeasible(case):
    model = disguises.asking_too_much(pdq.read(case["path"]), float(case["objective"]))
    assert_infeasible(model, pdq.solve(model))


@pytest.mark.parametrize("case", data_cases("infeasible"))
def test_infeasible_and_unbounded_models_get_a_verdict_with_its_proof(case):
    """cplex2 is infeasible by less than the default tolerance allows, so a point passes."""
    model = pdq.read(case["path"])
    result = pdq.solve(model)
    assert pdq.check(model, result)
    if case["file"].startswith("cplex2"):
        assert result.status == "optimal"
        assert_feasible(model, result.x)
        result = pdq.solve(model, tolerance=1e-12)
    assert_answer(model, result, case["status"])


@pytest.mark.parametrize("share", [0.4, 0.9])
@pytest.mark.parametrize("case", SMALL_NETLIB)
def test_columns_fixed_at_the_answer_keep_the_optimum(case, share):
    model = pdq.read(case["path"])
    x, is_fixed = pdq.solve(model).x, np.random.default_rng(0).random(len(model.c)) < share
    lower, upper = (np.where(is_fixed, x, each) for each in (model.col_lower, model.col_upper))
    fixed = disguises.changed(model, col_lower=lower, col_upper=upper)
    result = pdq.solve(fixed)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(case["objective"]), rel=1e-6)
    assert_feasible(fixed, result.x)
