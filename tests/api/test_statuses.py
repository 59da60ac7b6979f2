import numpy as np
import pytest
from answers import assert_answer, assert_infeasible, assert_optimal, assert_unbounded
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import pdq
from benchmarks.comparison.simplex import simplex_answer
from benchmarks.statuses import random_trial
from generators import disguises, planting

INF = np.inf
repeatable = settings(derandomize=True, deadline=None, max_examples=80, database=None)
shapes = st.tuples(
    st.integers(0, 10**6), st.integers(0, 15), st.integers(1, 15), st.floats(0.1, 1), st.booleans()
)


@st.composite
def small_models(draw):
    rows, columns = draw(st.integers(1, 5)), draw(st.integers(1, 5))
    numbers = st.integers(-3, 3).map(float)

    def bounds(size):
        centre = draw(arrays(float, size, elements=numbers))
        below, above = draw(arrays(float, (2, size), elements=st.sampled_from([0, 1, 4, INF])))
        return centre - below, centre + above

    (row_lower, row_upper), (col_lower, col_upper) = bounds(rows), bounds(columns)
    return pdq.Model(
        c=draw(arrays(float, columns, elements=numbers)),
        A=draw(arrays(float, (rows, columns), elements=numbers)),
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
    )


@repeatable
@given(shapes, st.booleans())
def test_a_planted_optimum(shape, presolve):
    model, objective = planting.with_optimum(*shape)
    assert_optimal(model, pdq.solve(model, presolve=presolve), objective)


@repeatable
@given(shapes, st.booleans())
def test_a_planted_infeasibility(shape, presolve):
    model = planting.infeasible(*shape)
    assert_infeasible(model, pdq.solve(model, presolve=presolve))


@repeatable
@given(shapes, st.booleans())
def test_a_planted_ray(shape, presolve):
    model = planting.unbounded(*shape)
    assert_unbounded(model, pdq.solve(model, presolve=presolve))


@repeatable
@given(small_models(), st.booleans())
def test_against_the_simplex_method(model, presolve):
    assert_answer(model, pdq.solve(model, presolve=presolve), *simplex_answer(model))


@pytest.mark.parametrize("presolve", [True, False])
def test_disguised_models_of_every_status(presolve):
    for seed in range(250):
        _, model, status, objective = random_trial(seed)
        assert_answer(model, pdq.solve(model, presolve=presolve), status, objective, 1e-6)


def rows(A, lower=-INF, upper=INF, **others):
    return {"A": A, "row_lower": lower, "row_upper": upper, **others}


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize(
    ("c", "parts", "status", "objective"),
    [
        pytest.param([], {"offset": 3}, "optimal", 3, id="nothing"),
        pytest.param([1, -1], {"col_upper": 2}, "optimal", -2, id="no rows"),
        pytest.param([1, -1], {}, "unbounded", None, id="no rows, unbounded"),
        pytest.param([0], {"col_lower": -INF}, "optimal", 0, id="a free column alone"),
        pytest.param([], rows(np.zeros((2, 0)), -1, 0), "optimal", 0, id="no columns"),
        pytest.param([], rows(np.zeros((2, 0)), 1), "infeasible", None, id="no columns, 0 >= 1"),
        pytest.param([0, 0], rows([[1, 1]], 1, 1), "optimal", 0, id="no objective"),
        pytest.param([1], rows([[0], [1]], [0, 2], [0, 3]), "optimal", 2, id="empty row"),
        pytest.param([1], rows([[0]], 1, 1), "infeasible", None, id="empty row, 0 = 1"),
        pytest.param([1, 2], rows([[1, 1]], 2, col_lower=1, col_upper=1), "optimal", 3, id="fixed"),
        pytest.param([1], rows([[1]], 2, col_lower=1, col_upper=1), "infeasible", None, id="stuck"),
        pytest.param([-1, 0], rows([[0, 1]], upper=-1), "infeasible", None, id="both infeasible"),
        pytest.param([1, 1], rows([[1, -1], [-1, 1]], 0), "optimal", 0, id="no interior"),
        pytest.param([-1], {"col_upper": 1e15}, "optimal", -1e15, id="a huge bound that holds"),
        pytest.param([-1e-9, 0], rows([[1, -1]], 0, 1), "unbounded", None, id="tiny costs"),
        pytest.param([1], rows([[1e-9]], 2e-9, col_upper=1), "infeasible", None, id="a tiny row"),
        pytest.param([1], rows([[1]], upper=0.3 - 0.1 - 0.2), "optimal", 0, id="zero by rounding"),
        pytest.param(
            [0, 0, 0, 1],
            rows(np.eye(4) - 1e4 * np.eye(4, k=-1), [1, 0, 0, 0]),
            "optimal",
            1e12,
            id="a distant solution",
        ),
    ],
)
def test_degenerate_models(c, parts, status, objective, presolve):
    model = pdq.Model(c=c, **parts)
    assert_answer(model, pdq.solve(model, presolve=presolve), status, objective)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("digits", [16, 14, 12, 10, 9])
def test_rows_that_agree_only_to_rounding(digits, presolve):
    b = [1, round(1 / 3, digits), round(2 / 7, digits)]
    model = pdq.Model(c=[1, 2, 3], **rows(np.outer([1, 1 / 3, 2 / 7], [1, 1, 1]), b, b))
    assert_optimal(model, pdq.solve(model, presolve=presolve), 1, tolerance=1e-7)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_answer_does_not_depend_on_the_unit_of_money(unit):
    model, objective = planting.with_optimum(3)
    result = pdq.solve(disguises.changed(model, c=unit * model.c, offset=0))
    assert result.objective == pytest.approx(unit * (objective - model.offset), rel=1e-7, abs=0)


def test_crossed_bounds_are_named_and_have_no_certificate():
    result = pdq.solve(pdq.Model(c=[1, 1], col_lower=[0, 2], col_upper=1, col_names=["a", "b"]))
    assert (result.status, result.certificate) == ("infeasible", None)
    assert "'b'" in result.message


def test_the_conflict_is_named_without_bystanders():
    model = pdq.Model(
        c=[1, 1, 1],
        **rows([[1, 1, 0], [1, 0, 0], [0, 0, 1]], [5, -INF, 1], [INF, 1, INF]),
        col_upper=[INF, 2, INF],
        row_names=["demand", "limit", "other"],
        col_names=["x", "y", "z"],
    )
    result = pdq.solve(model)
    named = {"row 'demand' >= 5", "row 'limit' <= 1", "column 'y' <= 2"}
    assert set(map(str, result.evidence)) == named
    assert all(name in result.message for name in named)


def test_the_columns_that_run_away_are_named():
    model = pdq.Model(
        c=[1, 0, 1], **rows([[1, 2, 0]], 1, 1), col_lower=[-INF, 0, 0], col_names=["x", "y", "z"]
    )
    model.col_upper[2] = 1
    assert list(map(str, pdq.solve(model).evidence)) == ["column 'x' falls", "column 'y' rises"]


@pytest.mark.parametrize("seed", [7658, 8009, 10778, 18818])
def test_random_models_that_only_the_last_steps_decide(seed):
    _, model, status, objective = random_trial(seed)
    assert_answer(model, pdq.solve(model), status, objective, 1e-6)
