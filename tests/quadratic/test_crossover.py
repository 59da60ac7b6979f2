"""The exact active set of a QP."""

import pickle

import numpy as np
import pytest
from answers import assert_active_set, assert_optimal

import pdq
from benchmarks.statuses import quadratic_trial, verdict
from generators.exact_quadratic import exact_quadratic_answer
from pdq._quadratic import finish
from pdq._runtime import phase_listener


def portfolio(size=60):
    rng = np.random.default_rng(0)
    returns = rng.normal(0.05, 0.2, (2 * size, size)) + rng.normal(0, 0.15, (2 * size, 1))
    budget = {"A": np.ones((1, size)), "row_lower": 1, "row_upper": 1, "col_upper": 0.1}
    return pdq.Model(c=-0.2 * returns.mean(0), Q=np.cov(returns.T), **budget)


def test_the_weights_at_a_bound_are_those_of_the_exact_optimum():
    model = portfolio(18)
    exact, result = np.array(exact_quadratic_answer(model).x), pdq.solve(model, crossover=True)
    assert 0 < (exact == 0).sum() < 18
    assert ((result.x == 0) == (exact == 0)).all()
    np.testing.assert_allclose(result.x, exact, atol=1e-13)
    assert_active_set(model, pickle.loads(pickle.dumps(result)))
    assert pdq.solve(model).basis is None


@pytest.mark.parametrize("maximize", [False, True])
def test_a_bound_whose_multiplier_is_zero_too_is_met_exactly(maximize):
    sense = -1 if maximize else 1
    goal = np.array([0, 1, 0.5, 2, -1])
    model = pdq.Model(c=-sense * goal, Q=sense * np.eye(5), col_upper=1, maximize=maximize)
    result = pdq.solve(model, crossover=True)
    assert result.x.tolist() == [0, 1, 0.5, 1, 0]
    assert result.basis.col_status.tolist() == ["lower", "upper", "basic", "upper", "lower"]
    assert result.reduced_costs == pytest.approx(sense * np.array([0, 0, 0, -1, 1]))


def test_bounds_and_absolute_values_that_are_written_as_rows_are_met_exactly():
    model, identity = portfolio(), np.eye(60)
    exact = pdq.solve(model, crossover=True).x
    A = np.block(
        [
            [np.ones(60), np.zeros(60)],
            [identity, 0 * identity],
            [-identity, identity],
            [0 * identity, -identity],
        ]
    )
    lower = np.r_[1, np.zeros(120), np.full(60, -0.1)]
    rest = {"row_lower": lower, "row_upper": np.r_[1, np.full(180, np.inf)], "col_lower": -np.inf}
    by_rows = pdq.Model(
        c=np.pad(model.c, (0, 60)), Q=np.pad(model.Q.toarray(), (0, 60)), A=A, **rest
    )
    x = pdq.solve(by_rows, crossover=True).x[:60]
    for bound in (0, 0.1):
        assert (exact == bound).any()
        assert ((x == bound) == (exact == bound)).all()


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_degenerate_and_disguised_models(first):
    for trial in map(quadratic_trial, range(first, first + 100)):
        result = pdq.solve(trial.model, crossover=True)
        assert verdict(trial, result) == "right", trial.name
        if trial.status == "optimal" and trial.model.Q is not None:
            assert_active_set(trial.model, result)


def test_a_solver_crosses_over_after_each_warm_start():
    model = portfolio()
    solver = pdq.Solver(model, crossover=True)
    cold = solver.solve().iterations
    solver.update(c=1.01 * model.c)
    result = solver.solve()
    assert result.iterations < cold
    assert_active_set(solver.model, result)
    solver.delete_columns(range(30))
    assert_active_set(solver.model, solver.solve())


def test_a_solver_finishes_an_objective_that_its_constant_hides_without_a_restart():
    goal, actions = 5e3, []
    rest = {"c": [-goal, 0], "Q": np.eye(2), "offset": goal**2 / 2, "A": [[1, -1]]}
    solver = pdq.Solver(pdq.Model(col_lower=-1e4, col_upper=1e4, **rest))
    for miss in 2.0 ** -np.arange(0, 30, 3):
        solver.update(row_lower=goal - miss, row_upper=goal - miss)
        result = solver.solve()
        assert result.objective == pytest.approx(miss**2 / 4, rel=1e-6, abs=0)
        actions += [fallback.action for fallback in result.fallbacks]
    assert "finished with the active-set method" in actions
    assert "restarted from the beginning" not in actions


def test_if_it_fails_the_interior_optimum_is_kept(monkeypatch):
    monkeypatch.setattr(finish, "MOST_SECONDS", 0.0)
    monkeypatch.setattr(finish, "MOST_FACES", 0)
    result = pdq.solve(model := portfolio(), crossover=True)
    assert_optimal(model, result, pdq.solve(model).objective)
    assert (result.basis, "crossover failed" in result.message) == (None, True)


def test_ctrl_c_in_the_finish_returns_the_barriers_point():
    def interrupt(phase):
        if phase == "active_set":
            raise KeyboardInterrupt

    Q = [[19, 32300040366], [32300040366, 5.4910137244507505e19]]
    model = pdq.Model(c=[-1032.0125232531007, -1754423566706.3833], Q=Q, col_lower=-np.inf)
    token = phase_listener.set(interrupt)
    try:
        result = pdq.solve(model)
    finally:
        phase_listener.reset(token)
    assert (result.status, result.x.any()) == ("interrupted", True)
