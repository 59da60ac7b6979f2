import pickle

import numpy as np
import pytest
from answers import assert_answer, assert_optimal

import pdq
from benchmarks.comparison.simplex import simplex_answer
from generators import planting
from generators.disguises import changed
from generators.energy import energy_model
from pdq._driver import workspace
from pdq._driver.warm import path

BOUNDS = ("row_lower", "row_upper", "col_lower", "col_upper")


@pytest.mark.parametrize("part", ["c", "col_upper"])
def test_small_changes_keep_the_analysis_and_save_iterations(monkeypatch, part):
    model, rng = energy_model(24), np.random.default_rng(0)
    solver = pdq.Solver(model)
    cold = solver.solve().iterations
    monkeypatch.setattr(workspace, "first_partition", None)
    counts = []
    for _ in range(8):
        change = {part: getattr(model, part) * rng.uniform(0.99, 1.01, len(model.c))}
        solver.update(**change)
        result, now = solver.solve(), changed(model, **change)
        assert_optimal(now, result, simplex_answer(now)[1])
        counts.append(result.iterations)
    assert np.mean(counts) < 0.8 * cold


@pytest.mark.parametrize("seed", range(12))
def test_any_sequence_of_updates_gets_the_right_answers(seed):
    model, rng = planting.with_optimum(seed, maximize=seed % 2 == 0)[0], np.random.default_rng(seed)
    solver, statuses = pdq.Solver(model, crossover=seed % 3 == 0), set()
    for _ in range(12):
        parts = {name: getattr(model, name).copy() for name in BOUNDS}
        kind, k = rng.choice(["row", "col"]), rng.integers(12)
        bounds = [(-np.inf, np.inf), (1, 1), (-9, 9), (40, 41)][rng.integers(4)]
        parts[f"{kind}_lower"][k], parts[f"{kind}_upper"][k] = bounds
        parts["c"] = model.c * rng.choice([1, 1, 1024, -1])
        solver.update(**parts)
        result, now = solver.solve(), changed(model, **parts)
        assert_answer(now, result, *simplex_answer(now))
        statuses.add(result.status)
    assert len(statuses) > 1


def test_added_and_deleted_lines_start_from_the_barriers_path():
    model, counts = energy_model(24), []
    solver, last = pdq.Solver(model), len(model.c)
    cold = solver.solve()
    for edit in (
        lambda: solver.add_rows(model.c, row_lower=1.0001 * (cold.objective - model.offset)),
        lambda: solver.add_columns(solver.model.A[:, [5]], c=model.c[5]),
        lambda: solver.delete_rows(model.A.shape[0]),
        lambda: solver.delete_columns(last),
        lambda: solver.update(col_upper=np.where(cold.x < 1e-6, 0, model.col_upper)),
    ):
        edit()
        result = solver.solve()
        assert_optimal(solver.model, result, simplex_answer(solver.model)[1])
        counts.append(result.iterations)
    assert np.mean(counts) < 0.8 * cold.iterations, counts


def test_a_warm_start_that_goes_badly_is_given_up(monkeypatch):
    model = energy_model(12)
    solver = pdq.Solver(model)
    expected = solver.solve().objective
    monkeypatch.setattr(path, "SHORT_STEP", 2)
    monkeypatch.setattr(path, "MOST_SHORT_STEPS", 1)
    solver.update(c=1.001 * model.c)
    result = solver.solve()
    assert [fallback.action for fallback in result.fallbacks] == ["restarted cold"]
    assert result.objective == pytest.approx(1.001 * expected)


def test_a_bad_update_changes_nothing_and_the_callers_model_is_not_shared():
    model, objective = planting.with_optimum(0)
    solver = pdq.Solver(model)
    model.c[:] = 0
    with pytest.raises(pdq.InputError, match="col_upper"):
        solver.update(c=model.c, col_upper=[1, 2])
    with pytest.raises(pdq.InputError, match=r"c must have shape \(20,\)"):
        solver.update(c=[1])
    assert solver.solve().objective == pytest.approx(objective)


def test_a_used_solver_pickles_without_its_path_and_the_original_keeps_it():
    model = energy_model(12)
    solver = pdq.Solver(model)
    cold = solver.solve()
    solver.update(c=1.001 * model.c)
    copied, warm = pickle.loads(pickle.dumps(solver)).solve(), solver.solve()
    assert copied.objective == pytest.approx(1.001 * cold.objective)
    assert warm.iterations < copied.iterations
