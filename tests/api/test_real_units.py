"""QPs in dollars, epoch times, years and raw features, whose answers are known exactly."""

import csv
from pathlib import Path

import numpy as np
import pytest
from answers import assert_active_set, assert_feasible, assert_unbounded
from scipy import sparse

import pdq
from benchmarks.comparison.dirty import DirtyTrial
from benchmarks.comparison.real_units import LastDigitsTrial, RealUnitsTrial
from benchmarks.comparison.sessions import resolved
from generators.exact import exact_answer
from generators.exact_quadratic import exact_objective, exact_quadratic_answer
from generators.real_units import KINDS

INF = np.inf
FOLDER = Path(__file__).with_name("real_units")
CASES = [
    pytest.param(row, id=row["file"])
    for row in csv.DictReader((FOLDER / "expected.csv").read_text().splitlines())
]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("settings", [{}, {"presolve": False}, {"crossover": True}], ids=str)
def test_stored_cases(case, settings):
    result = pdq.solve(model := pdq.read(FOLDER / case["file"]), **settings)
    assert pdq.check(model, result)
    if case["status"] == "unbounded":
        return assert_unbounded(model, result)
    optimum = pytest.approx(float(case["objective"]), rel=1e-6, abs=0)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert float(exact_objective(model, result.x)) == optimum
    assert_feasible(model, result.x)
    if "crossover" in settings:
        assert_active_set(model, result)


@pytest.mark.parametrize("case", CASES)
def test_the_exact_judge_finds_the_stored_answers(case):
    answer = exact_quadratic_answer(pdq.read(FOLDER / case["file"]))
    assert answer.status == case["status"]
    assert float(answer.objective or 0) == float(case["objective"] or 0)


@pytest.mark.filterwarnings("ignore:the problem is not quite convex")
@pytest.mark.parametrize("first", range(len(KINDS)), ids=lambda k: KINDS[k].__name__)
def test_generated_models(first):
    for seed in range(first, 15 * len(KINDS), len(KINDS)):
        trial = RealUnitsTrial(seed)
        result = pdq.solve(trial.model, crossover=seed % 3 == 0)
        assert trial.verdict(result) == "right", seed
        assert pdq.check(trial.model, result), seed


@pytest.mark.parametrize("seed", [2375, 10675, 134664])
def test_a_slope_below_the_last_digit_of_its_terms_is_seen(seed):
    trial = RealUnitsTrial(seed)
    assert trial.verdict(pdq.solve(trial.model)) == "right"


@pytest.mark.parametrize("seed", range(18))
def test_normal_equations_that_are_indefinite_in_their_last_digits(seed):
    trial = LastDigitsTrial(seed)
    otherwise = "flat" if trial.kind == "gram_of_dependent_features" else "undecided"
    assert trial.verdict(pdq.solve(trial.model)) in ("right", otherwise)


def test_the_judge_refuses_an_objective_or_a_point_that_is_slightly_off():
    trial = RealUnitsTrial(0)
    result = pdq.solve(trial.model)
    for change in ({"objective": result.objective * (1 + 3e-6)}, {"x": result.x * 1.001}):
        assert trial.verdict(pdq.Result(**vars(result) | change)) == "wrong"


def least_squares_on(times, b):
    count = len(b)
    return pdq.Model(
        c=np.zeros(2 + count),
        Q=sparse.diags_array(np.r_[0, 0, np.full(count, 2.0)]),
        A=sparse.hstack([np.c_[np.ones(count), times], -sparse.eye_array(count)]),
        row_lower=b,
        row_upper=b,
        col_lower=-INF,
    )


@pytest.mark.parametrize("origin", [1.7e9, 1.7e12])
def test_a_long_series_has_the_same_trend_from_any_origin(origin):
    steps = np.arange(3000.0)
    b = 50 + steps / 100 + np.random.default_rng(0).normal(size=len(steps))
    (slope, _), (squares,), *_ = np.polyfit(steps, b, 1, full=True)
    result = pdq.solve(least_squares_on(origin + steps, b))
    assert (result.objective, result.x[1]) == pytest.approx((squares, slope), rel=1e-6)


@pytest.mark.parametrize("unit", [1, 1e12])
def test_the_check_refuses_a_fit_that_has_missed_the_trend(unit):
    b = 50 + np.arange(8.0) ** 1.1
    model, missed = least_squares_on(unit * (1.7 + 2.0**-43 * np.arange(8)), b), b.mean() - b
    claim = {"x": np.r_[b.mean(), 0, missed], "row_duals": -2 * missed}
    (violation,) = pdq.check(model, claim | {"reduced_costs": np.zeros(10)}).violations
    assert f"the optimum is {pdq.solve(model).objective:.10g}" in str(violation)


@pytest.mark.parametrize("seed", [178, 218, 438])
def test_the_check_takes_any_of_the_optima_that_nearly_dependent_rows_allow(seed):
    model = DirtyTrial(seed).model
    vertex = resolved(model)
    assert vertex.objective != pytest.approx(pdq.solve(model).objective)
    assert pdq.check(model, vertex)


def least_deviations(X, b, form):
    count = len(b)
    if form == "two rows":
        A = np.block([[X, np.eye(count)], [-X, np.eye(count)]])
        c = np.r_[0 * X[0], np.ones(count)]
        return pdq.Model(c=c, A=A, row_lower=np.r_[b, -b], col_lower=-INF)
    X, lower = (np.c_[X, -X], 0) if form == "split" else (X, -INF)
    return pdq.Model(
        c=np.r_[0 * X[0], np.ones(2 * count)],
        A=np.c_[X, np.eye(count), -np.eye(count)],
        row_lower=b,
        row_upper=b,
        col_lower=np.r_[np.full(len(X[0]), lower), np.zeros(2 * count)],
    )


@pytest.mark.parametrize("spread", [1e-8, 1e-10, 1e-11, 1e-12, 1e-13])
@pytest.mark.parametrize("form", ["free", "split", "two rows"])
def test_an_lp_follows_a_valley_too(spread, form):
    for rng in map(np.random.default_rng, range(20)):
        steps = np.arange(rng.integers(5, 12))
        X = np.c_[np.ones(len(steps)), 10.0 ** rng.integers(13) * (1.7 + spread * steps)]
        model = least_deviations(X, rng.normal(50 + rng.normal() * steps, 3), form)
        exact, result = float(exact_answer(model).objective), pdq.solve(model)
        assert (result.status, result.objective) == ("optimal", pytest.approx(exact))


def test_the_check_refuses_a_ray_that_rounding_hides_beside_timestamps():
    model = least_deviations(np.c_[np.ones(5), 1e13 + np.arange(5)], np.arange(5.0), "two rows")
    ray = np.r_[-1e13, 1, np.full(5, -1)]
    claim = {"status": "unbounded", "x": np.r_[0, 0, np.full(5, 9)], "certificate": ray}
    assert "do not allow the certificate's sign" in str(pdq.check(model, claim).violations[0])


def test_an_lps_tiny_optimum_is_not_taken_for_zero():
    labels = np.where(np.arange(8) < 4, -1.0, 1.0)
    times = labels * (1.7e18 + 1e13 * np.arange(8))
    model = pdq.Model(
        c=np.r_[1, 0, np.ones(8)],
        A=np.c_[times, labels, np.eye(8)],
        row_lower=1,
        col_lower=np.r_[0, -INF, np.zeros(8)],
    )
    assert pdq.solve(model).objective == pytest.approx(2e-13, rel=1e-6, abs=0)


def test_an_objective_that_a_stiff_penalty_dwarfs_is_no_zero():
    rng, size = np.random.default_rng(0), 300
    risk, gains = 2.0**-32 * rng.integers(1, 5, size), rng.normal(0, 0.01, size)
    Q = np.diag(risk) + 2048
    result = pdq.solve(pdq.Model(c=-gains, Q=Q, col_lower=-INF))
    net = gains @ (1 / risk)
    exact = -(gains @ (gains / risk) - net**2 / (1 / 2048 + (1 / risk).sum())) / 2
    assert (result.status, result.objective) == ("optimal", pytest.approx(exact))


@pytest.mark.parametrize("lower", [0, -INF])
def test_a_large_exact_fit_needs_no_finish(lower):
    rng = np.random.default_rng(0)
    X, b = rng.normal(size=(60, 200)), rng.normal(size=60)
    result = pdq.solve(pdq.Model(c=-X.T @ b, Q=X.T @ X, offset=b @ b / 2, col_lower=lower))
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-12))
    assert "active_set" not in result.times
