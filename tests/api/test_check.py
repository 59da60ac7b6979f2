import numpy as np
import pytest

import pdq
from benchmarks.comparison.simplex import highs_with
from generators import planting

INF = np.inf
NAMES = {"row_names": ["capacity"], "col_names": ["x", "y"]}
MODEL = pdq.Model(c=[3, 2], A=[[1, 1]], row_upper=4, col_upper=[3, INF], maximize=True, **NAMES)
OPTIMUM = {"x": [3, 1], "row_duals": [2], "reduced_costs": [1, 0], "objective": 11}


@pytest.mark.parametrize(
    ("solution", "claim"),
    [(OPTIMUM, "optimal"), ({"x": [3, 1], "row_duals": [2]}, "optimal"), ([0, 1], "feasible")],
)
def test_true_claims_pass(solution, claim):
    result = pdq.check(MODEL, solution)
    assert (result.passed, result.claim, result.violations) == (True, claim, ())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"x": [3, 1.00001]}, "row 'capacity': 4.00001 is outside"),
        ({"x": [3.5, 0.25]}, "column 'x': 3.5 is outside [0, 3]"),
        ({"x": [np.nan, 1]}, "column 'x': nan"),
        ({"x": [2, 2], "objective": 10}, "the dual's 11"),
        ({"objective": 12}, "it is 11, not 12"),
        ({"row_duals": [-2]}, "row 'capacity': its multiplier -2 presses on an infinite bound"),
        ({"row_duals": [np.nan]}, "column 'x': its reduced cost"),
        ({"reduced_costs": [1, -0.5]}, "column 'y': its reduced cost is -0.5"),
    ],
)
def test_each_kind_of_violation_is_named(change, words):
    result = pdq.check(MODEL, OPTIMUM | change)
    assert not result
    assert words in "\n".join(map(str, result.violations))


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_certificate_passes_and_a_spoiled_one_does_not(status):
    model = getattr(planting, status)(1)
    result = pdq.solve(model)
    assert pdq.check(model, result).claim == status
    assert pdq.check(model, result)
    for factor in (-1, 0, np.nan):
        spoiled = {"status": status, "x": result.x, "certificate": factor * result.certificate}
        assert not pdq.check(model, spoiled)


def test_a_ray_needs_a_feasible_point():
    model = pdq.Model(c=[-1, 0], A=[[0, 1]], row_upper=-1)
    assert not pdq.check(model, {"status": "unbounded", "x": [0, 0], "certificate": [1, 0]})


def test_a_small_coefficient_is_not_taken_for_zero():
    model = pdq.Model(c=[0], A=[[1e-15]], row_lower=1)
    assert not pdq.check(model, {"status": "infeasible", "certificate": [1]})


@pytest.mark.parametrize("seed", range(5))
def test_another_solvers_certificate_passes(seed):
    model = planting.infeasible(seed)
    highs = highs_with(model)
    highs.run()
    assert pdq.check(model, {"status": "infeasible", "certificate": highs.getDualRay()[2]})


@pytest.mark.parametrize(
    ("solution", "words"),
    [
        ([1, 2, 3], r"x must have shape \(2,\)"),
        ({"values": [1, 2]}, "no 'values'"),
        ({"row_duals": [2]}, "no values"),
        ({"certificate": [1]}, "needs the status"),
        ({"status": "infeasible"}, "no certificate"),
    ],
)
def test_a_solution_that_does_not_fit_is_refused(solution, words):
    with pytest.raises(pdq.InputError, match=words):
        pdq.check(MODEL, solution)


def test_the_largest_violation_is_reported_in_the_models_units_even_if_it_passes():
    model = pdq.Model(c=[1], A=[[1]], row_lower=1e6)
    checked = pdq.check(model, [1e6 - 2.0**-21])
    assert (checked.passed, checked.largest_violation) == (True, 2.0**-21)
    assert pdq.check(model, [2e6]).largest_violation == 0
