"""The judge of the dirty models must itself be right, and must be able to say no."""

import numpy as np
import pytest

import pdq
from benchmarks.comparison.judge import Claim, verdict
from benchmarks.comparison.simplex import simplex_answer
from generators import planting
from generators.exact import exact_answer


def test_the_exact_solver_agrees_with_highs_on_tame_models():
    statuses = set()
    for seed in range(150):
        model = planting.unplanted(seed, 5, 7, 0.6, True)
        (status, objective), exact = simplex_answer(model), exact_answer(model)
        assert exact.status == status
        assert objective is None or exact.objective + model.offset == pytest.approx(objective)
        statuses.add(status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize(
    ("status", "x", "expected"),
    [
        ("optimal", [1, 0], "right"),
        ("optimal", [0, 1], "wrong"),
        ("optimal", [1 - 5e-7, 0], "wrong"),
        ("optimal", [np.nan, 0], "wrong"),
        ("infeasible", [0, 0], "wrong"),
        ("unbounded", [1, 0], "wrong"),
        ("inaccurate", [1, 0], "undecided"),
    ],
)
def test_a_claim_is_held_to_the_exact_answer_however_small_the_costs(status, x, expected):
    model = pdq.Model(c=[1e-18, 2e-18], A=[[1, 1]], row_lower=1)
    assert verdict(model, exact_answer(model), Claim(status, np.array(x, float)), False) == expected


@pytest.mark.parametrize(("is_inexact", "right"), [(False, "infeasible"), (True, "optimal")])
def test_only_inexact_data_may_conflict_within_the_allowance(is_inexact, right):
    model = pdq.Model(c=[1], A=[[1]], row_lower=1 + 1e-8, col_upper=1)
    for status in ("infeasible", "optimal"):
        found = verdict(model, exact_answer(model), Claim(status, np.ones(1)), is_inexact)
        assert (found == "right") == (status == right)
