"""Convex QPs, through each public call."""

import gc
import pickle

import numpy as np
import pytest
from answers import assert_active_set, assert_answer, assert_optimal
from scipy import sparse
from support import data_cases

import pdq
from benchmarks.comparison.dirty import CurvedTrial
from benchmarks.comparison.judge import Claim
from benchmarks.comparison.real_units import RealUnitsTrial
from benchmarks.statuses import quadratic_trial, verdict
from generators import planting, quadratic
from generators.disguises import changed
from pdq._barrier.rays import PrimalRayFinder
from pdq._check.rule import rule_for
from pdq._driver.pivots import finished
from pdq._model import problem_of
from pdq._runtime import Runtime

INF = np.inf


def planted(seed, rows=12, columns=20):
    model, x = planting.with_solution(seed, rows, columns, maximize=seed % 3 == 0)
    F = quadratic.factor_of_hessian(np.random.default_rng(seed), columns)
    return quadratic.curved_around(model, x, F / abs(F).max()), model.c @ x + model.offset


def small(**changes):
    """Its optimum is x = (0.5, 1.5), with y = −0.5."""
    parts = {"c": [-3, -4], "Q": [[2, 1], [1, 2]], "A": [[1, 1]], "row_upper": 2}
    return pdq.Model(**parts | changes)


@pytest.mark.parametrize(
    "settings",
    [{}, {"presolve": False}, {"ndense": 1}, {"dense_columns": []}]
    + [{"factorization": name} for name in ("qdldl", "pivoted")],
    ids=str,
)
def test_planted_optima(settings):
    for model, objective in map(planted, range(40)):
        assert_optimal(model, pdq.solve(model, **settings), objective, 1e-7)


@pytest.mark.parametrize("first", range(0, 600, 150))
def test_disguised_models_of_every_status(first):
    for trial in map(quadratic_trial, range(first, first + 150)):
        result = pdq.solve(trial.model)
        assert verdict(trial, result) == "right", trial.name
        if trial.status != "optimal":
            assert_answer(trial.model, result, trial.status)
        assert pdq.check(trial.model, result), trial.name


@pytest.mark.parametrize("seed", [14596, 307, 2047, 3479, 5259, 5275, 12555, 21671, 29195])
def test_a_valley_or_a_ray_that_is_flat_but_for_the_last_digits_of_q(seed):
    trial = quadratic_trial(seed)
    assert verdict(trial, pdq.solve(trial.model)) == "right"


@pytest.mark.parametrize("seed", [523, 915, 2607, 2943, 5655, 6559, 7355, 12555])
def test_the_active_set_method_finds_a_ray_that_the_barrier_has_run_along(seed, monkeypatch):
    monkeypatch.setattr(PrimalRayFinder, "find_near", lambda *_: None)
    model = quadratic_trial(seed).model
    assert_answer(model, pdq.solve(model), "unbounded")


@pytest.mark.filterwarnings("ignore:the problem is not quite convex")
def test_crossover_does_not_trade_the_optimum_for_a_saddle():
    result = pdq.solve((trial := RealUnitsTrial(3678)).model, crossover=True)
    assert trial.verdict(result) == "right"
    assert pdq.check(trial.model, result)


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_dirty_models(first):
    for seed in range(first, first + 50):
        result = pdq.solve((trial := CurvedTrial(seed)).model)
        assert trial.verdict(Claim(result.status, result.x)) == "right", seed


@pytest.mark.parametrize("seed", [k for k in range(40) if quadratic_trial(k).model.Q is not None])
def test_the_active_set_method_alone_can_decide(seed):
    trial = quadratic_trial(seed)
    with np.errstate(all="ignore"):
        outcome = finished(rule_for(problem_of(trial.model), 1e-8), None, Runtime())
    assert outcome.status == trial.status
    if trial.objective is not None:
        sense = -1 if trial.model.maximize else 1
        assert sense * outcome.audit.objective == pytest.approx(trial.objective, 1e-6, 1e-6)


@pytest.mark.filterwarnings("ignore:the problem is not quite convex")
@pytest.mark.parametrize("case", data_cases("qp"))
def test_maros_meszaros(case):
    result = pdq.solve(model := pdq.read(case["path"]))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(case["objective"]), rel=1e-6, abs=1e-6)
    assert pdq.check(model, result)
    exact = pdq.solve(model, crossover=True)
    assert_active_set(model, exact)
    assert exact.objective == pytest.approx(result.objective, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("box", [INF, 1e12])
def test_a_tiny_violation_of_many_rows_does_not_pass_for_an_optimum(box):
    """The nearest convex sequence to a concave one is its regression line."""
    t = np.linspace(0, 1, 5000)
    y, D = np.sqrt(t), sparse.diags_array([1.0, -2, 1], offsets=[0, 1, 2], shape=(4998, 5000))
    Q = sparse.eye_array(len(t))
    model = pdq.Model(c=-y, Q=Q, A=D, row_lower=0, col_lower=-box, col_upper=box, offset=y @ y / 2)
    exact = np.polyfit(t, y, 1, full=True)[1][0] / 2
    assert_optimal(model, result := pdq.solve(model), exact, 1e-7)
    assert not result.fallbacks
    loosened = pdq.solve(changed(model, row_lower=-5e-8))
    assert loosened.objective < 0.9 * exact
    assert pdq.check(model, loosened.x)
    assert not pdq.check(model, loosened)


def test_rows_that_disagree_in_their_last_digits_close_the_gap():
    A, b = [[1, 1], [1, 1]], [2, 2 + 1e-8]
    result = pdq.solve(model := small(A=A, row_lower=b, row_upper=b))
    assert_optimal(model, result, -4.25)


@pytest.mark.parametrize("shortage", [1e-8, 1e-6, 1e-3])
def test_supplies_that_miss_the_demands(shortage):
    rng, size = np.random.default_rng(0), 30
    supply, demand, ones = rng.random(size), rng.random(size), np.ones((1, size))
    b = np.r_[supply, demand * (supply.sum() + shortage) / demand.sum()]
    A = sparse.vstack([sparse.kron(np.eye(size), ones), sparse.kron(ones, np.eye(size))])
    rest = {"c": rng.random(size**2), "Q": sparse.eye_array(size**2), "A": A}
    result = pdq.solve(model := pdq.Model(row_lower=b, row_upper=b, **rest))
    b[size:] *= supply.sum() / b[size:].sum()
    balanced = pdq.solve(pdq.Model(row_lower=b, row_upper=b, **rest)).objective
    assert_answer(model, result, "infeasible" if shortage > 1e-5 else "optimal", balanced, 1e-6)


def test_only_products_make_columns_dense():
    rest = {"c": -np.ones(4), "A": [[1, 2, 3, 4]], "row_upper": 1}
    Q = np.eye(4)
    assert pdq.solve(pdq.Model(Q=Q, **rest)).dense_columns == 0
    Q[0, 2] = Q[2, 0] = 0.5
    assert pdq.solve(pdq.Model(Q=Q, **rest), dense_columns=[]).dense_columns == 2


def test_curvature_stops_a_ray_unless_it_is_flat_there():
    ray = pdq.Model(c=[-1, -1], Q=[[1, -1], [-1, 1]])
    assert_answer(ray, pdq.solve(ray), "unbounded")
    stopped = pdq.Model(c=[-1, -1], Q=[[1, -1], [-1, 1 + 2**-20]])
    assert_optimal(stopped, pdq.solve(stopped), -(2**21) - 0.5)
    claim = {"status": "unbounded", "x": [0, 0], "certificate": [1, 1]}
    assert pdq.check(ray, claim)
    assert "Qd is not zero" in str(pdq.check(stopped, claim).violations[0])
    stiff = pdq.Model(c=[-1, -1], Q=[[1, -1], [-1, 1 + 2**-44]])
    assert pdq.solve(stiff).objective == pytest.approx(-(2**45))
    assert "curves the ray upward" in str(pdq.check(stiff, claim).violations[0])


def test_the_check_counts_qx():
    claim = {"x": [0.5, 1.5], "row_duals": [-0.5], "objective": -4.25}
    assert pdq.check(small(), claim).claim == "optimal"
    assert pdq.check(small(), claim)
    assert not pdq.check(small(), claim | {"x": [0.501, 1.499]})
    assert not pdq.check(small(Q=None), claim)


def test_a_stop_gives_the_best_point_with_its_own_objective():
    model = planted(1)[0]
    for limit in ({"max_iterations": 2}, {"time_limit": 0}, {"callback": lambda _: True}):
        result = pdq.solve(model, **limit)
        assert result.status in ("iteration_limit", "time_limit", "interrupted")
        x = result.x
        assert result.objective == pytest.approx(model.offset + model.c @ x + x @ model.Q @ x / 2)


def test_what_needs_a_vertex_says_so(tmp_path):
    with pytest.raises(pdq.InputError, match="this active set of a QP is none"):
        pdq.solve(small(), crossover=True).write_basis(tmp_path / "plan.bas")
    assert not list(tmp_path.iterdir())
    for call in (
        lambda: pdq.Solver(small(), crossover=True).set_basis("plan.bas"),
        lambda: pdq.ranging(small(), pdq.solve(small(), crossover=True)),
    ):
        with pytest.raises(pdq.InputError, match="is for linear programs"):
            call()


def test_the_papers_regularization_takes_a_qp():
    result = pdq.solve(small(), regularization="fixed")
    assert (result.status, result.objective) == ("optimal", pytest.approx(-4.25))


def test_conflicts_and_their_repair_ignore_the_objective():
    model = small(col_lower=[1, 2])
    conflict, relaxation = pdq.iis(model), pdq.relax(model)
    assert (conflict.irreducible, conflict.model.Q) == (True, None)
    assert relaxation.norm == pytest.approx(1)
    assert pdq.solve(relaxation.model).objective == pytest.approx(-4)


@pytest.mark.parametrize("Q", [None, [[2, 1], [1, 2]]])
def test_a_solve_leaves_nothing_for_the_collector(Q):
    pdq.solve(model := small(Q=Q), presolve=False)
    gc.collect()
    gc.disable()
    try:
        assert pdq.solve(model, presolve=False).iterations > 0
        assert gc.collect() == 0
    finally:
        gc.enable()


def test_many_and_pickled():
    results = pdq.solve_many([small(), small(Q=-np.eye(2)), pickle.loads(pickle.dumps(small()))])
    assert [results[0].objective, results[2].objective] == pytest.approx([-4.25, -4.25])
    assert isinstance(results[1], pdq.InputError)


def test_a_solver_starts_warm_and_follows_every_change():
    rng, model = np.random.default_rng(0), planted(2, 30, 60)[0]
    model.col_lower, model.col_upper = model.col_lower.clip(-9), model.col_upper.clip(None, 9)
    solver = pdq.Solver(model)
    cold = solver.solve().iterations
    solver.update(c=model.c * (1 + 1e-3 * rng.normal(size=60)))
    assert solver.solve().iterations < cold
    for change in (
        lambda: solver.update(c=1e3 * model.c),
        lambda: solver.update(c=model.c),
        lambda: solver.add_columns(np.ones(30), c=-1, col_upper=1),
        lambda: solver.add_rows(np.ones(61), row_upper=500),
        lambda: solver.update(row_lower=-INF, col_lower=np.minimum(solver.model.col_upper, 1)),
        lambda: solver.delete_rows(range(30)),
        lambda: solver.delete_columns([0, 59]),
        lambda: solver.delete_columns(range(58)),
    ):
        change()
        expected = pdq.solve(solver.model)
        assert_answer(solver.model, solver.solve(), expected.status, expected.objective, 1e-7)
    assert solver.model.Q is None


def test_a_small_model_is_printed_with_its_brackets():
    assert "2 nonzeros, and 4 in Q>" in repr(small())
    assert "+ [ +2 C1 ^2 +2 C1 * C2 +2 C2 ^2 ] / 2" in str(small())
