import numpy as np
import pytest
from answers import assert_answer, assert_infeasible, assert_optimal
from support import data_cases

import pdq
from benchmarks.models import disguises
from benchmarks.statuses import DISGUISES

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


@pytest.mark.parametrize("case", data_cases("infeasible", lambda row: "cplex2" not in row["file"]))
def test_infeasible_and_unbounded_models_get_their_certificates(case):
    model = pdq.read(case["path"])
    result = pdq.solve(model)
    assert_answer(model, result, case["status"])
    assert pdq.check(model, result)
