import copy

import numpy as np
import pytest

import pdq
from benchmarks.comparison.simplex import highs_from_basis


def nondegenerate(seed):
    rng = np.random.default_rng(seed)
    A, x = rng.normal(size=(8, 12)), rng.random(12)
    below, above = np.array([[0, 0], [1, np.inf], [np.inf, 1], [2, 2]] * 2).T
    return pdq.Model(
        c=rng.normal(size=12),
        A=A,
        row_lower=A @ x - below,
        row_upper=A @ x + above,
        col_upper=3,
        maximize=seed % 2 == 1,
    )


@pytest.mark.parametrize("seed", range(10))
def test_ranges_agree_with_highs(seed):
    model = nondegenerate(seed)
    result = pdq.solve(model, crossover=True)
    ours, theirs = pdq.ranging(model, result), highs_from_basis(model, result.basis).getRanging()[1]
    np.testing.assert_allclose(ours.cost_lower, theirs.col_cost_dn.value_[:12], atol=1e-8)
    np.testing.assert_allclose(ours.cost_upper, theirs.col_cost_up.value_[:12], atol=1e-8)
    # HiGHS ranges an inactive row's activity, and lets a bound pass its partner.
    rows = result.basis.row_status != "basic"
    rows &= ~np.isclose(model.row_upper - model.row_lower, 4)
    np.testing.assert_allclose(ours.rhs_lower[rows], np.array(theirs.row_bound_dn.value_)[rows])
    np.testing.assert_allclose(ours.rhs_upper[rows], np.array(theirs.row_bound_up.value_)[rows])


@pytest.mark.parametrize("seed", range(4))
def test_the_answer_holds_just_inside_a_range_and_not_just_outside(seed):
    model = nondegenerate(seed)
    result = pdq.solve(model, crossover=True)
    ranges = pdq.ranging(model, result)

    def with_cost(j, value):
        moved = copy.deepcopy(model)
        moved.c[j] = value
        return np.allclose(pdq.solve(moved, crossover=True).x, result.x)

    def with_rhs(i, value):
        moved = copy.deepcopy(model)
        for bounds in (moved.row_lower, moved.row_upper):
            bounds[i] = value if bounds[i] == ranges.rhs[i] else bounds[i]
        return np.allclose(pdq.solve(moved, crossover=True).row_duals, result.row_duals)

    for holds, ends, outward in (
        (with_cost, ranges.cost_lower, -1e-4),
        (with_cost, ranges.cost_upper, 1e-4),
        (with_rhs, ranges.rhs_lower, -1e-4),
        (with_rhs, ranges.rhs_upper, 1e-4),
    ):
        for k, end in enumerate(ends):
            assert holds(k, np.clip(end, -1e4, 1e4) - outward)
            assert np.isinf(end) or not holds(k, end + outward)


def test_ranging_needs_this_models_basis():
    model = nondegenerate(0)
    with pytest.raises(pdq.InputError, match="crossover=True"):
        pdq.ranging(model, pdq.solve(model))
    with pytest.raises(pdq.InputError, match="not optimal for this model"):
        pdq.ranging(nondegenerate(1), pdq.solve(model, crossover=True))
