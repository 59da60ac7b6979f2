"""`Solver` after rows and columns come and go, and from a basis."""

import pickle
from functools import partial

import numpy as np
import pytest
from answers import assert_answer, assert_infeasible, assert_optimal, assert_vertex
from scipy import sparse
from support import data_cases

import pdq
from benchmarks import statuses
from benchmarks.comparison.dirty import DirtyTrial
from benchmarks.comparison.judge import Claim
from benchmarks.comparison.sessions import HighsSession, PdqSession, Recording, resolved
from benchmarks.comparison.simplex import simplex_answer
from generators import disguises, loops, planting
from generators.energy import energy_model
from pdq._driver.warm import basis as kept_basis
from pdq._result import Basis
from pdq._simplex import kept
from pdq._simplex.pivoting import vertex
from pdq._simplex.resolving import pivoted_answer


def plan(**settings):
    names = {"row_names": ["labour", "wood"], "col_names": ["chairs", "tables"]}
    model = pdq.Model(c=[3, 5], A=[[1, 2], [3, 2]], row_upper=[8, 12], maximize=True, **names)
    return pdq.Solver(model, **settings)


def edit_at_random(solver, rng):
    model = solver.model
    (rows, columns), count = model.A.shape, rng.integers(1, 3)
    entries = partial(rng.choice, [0, 0, 0, 1, -1, 2.5])
    match rng.integers(6):
        case 0:
            solver.add_rows(entries((count, columns)), row_upper=rng.integers(-2, 30, count))
        case 1:
            A = sparse.coo_array(entries((rows, count)))
            solver.add_columns(A, c=entries(count), col_lower=-1, col_upper=rng.choice([3, np.inf]))
        case 2:
            solver.delete_rows(rng.permutation(rows)[:count])
        case 3:
            solver.delete_columns(rng.permutation(columns)[:count])
        case 4:
            solver.update(c=model.c + entries(columns) * (rng.random(columns) < 0.1))
        case 5:
            j = rng.integers(columns)
            bounds = [(0, 0), (-9, 9), (-np.inf, np.inf), (1, np.inf)][rng.integers(4)]
            model.col_lower[j], model.col_upper[j] = bounds
            solver.update(col_lower=model.col_lower, col_upper=model.col_upper)


@pytest.mark.parametrize("crossover", [True, False])
def test_any_sequence_of_edits_gets_the_right_answers(crossover):
    seen, cold_solves = set(), 0
    for seed in range(40 if crossover else 10):
        rng = np.random.default_rng(seed)
        model = planting.with_optimum(seed, 20, 30, 0.3, seed % 2 == 0)[0]
        solver = pdq.Solver(model, crossover=crossover)
        solver.solve()
        for _ in range(10):
            for _ in range(rng.integers(1, 4)):
                edit_at_random(solver, rng)
            result, now = solver.solve(), solver.model
            assert_answer(now, result, *simplex_answer(now), tolerance=1e-7)
            if crossover and result.status == "optimal":
                assert_vertex(now, result)
            seen.add(result.status)
            cold_solves += result.iterations > 0
    assert len(seen) == 3
    assert not crossover or cold_solves == 0


def test_factors_outlast_new_costs_bounds_and_columns(monkeypatch):
    solver = plan(crossover=True)
    solver.solve()
    solver.solve()
    monkeypatch.setattr(vertex, "factor_basis", lambda *_: pytest.fail("it was factored again"))
    solver.add_columns([1, 1], c=1, col_names=["stools"])
    assert (solver.solve().objective, solver.solve().crossover_pivots) == (21, 0)
    solver.update(c=[3, 5, 4], row_upper=[9, 12])
    assert list(solver.solve().x) == [0, 0, 9]
    solver.delete_columns("chairs")
    result = solver.solve()
    assert (result.value("stools"), result.iterations, result.crossover_pivots) == (9, 0, 0)


@pytest.mark.parametrize(
    "loop", [partial(loops.cutting_stock, 20, 1), partial(loops.benders, 6, 1)]
)
def test_column_and_row_generation_agree_with_highs(loop):
    recording = Recording(loop, PdqSession)
    ours, theirs = (recording.replay(session).optima for session in (PdqSession, HighsSession))
    assert len(ours) > 30
    np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-9)


def test_a_change_that_is_too_large_goes_back_to_the_barrier(monkeypatch):
    model = energy_model(24)
    solver = pdq.Solver(model, crossover=True)
    solver.solve()
    monkeypatch.setattr(kept_basis, "PATIENCE", 1e-3)
    solver.update(c=model.c[::-1] + 1)
    result = solver.solve()
    assert_optimal(solver.model, result, simplex_answer(solver.model)[1])
    assert (result.fallbacks[0].action, result.iterations > 0) == ("went back to the barrier", True)
    again = solver.solve()
    assert (again.iterations, again.crossover_pivots) == (0, 0)


def test_a_variable_that_a_cold_solve_had_fixed_starts_from_where_it_was(monkeypatch):
    model = pdq.Model(c=[-1, 0], A=[[1, -1]], row_upper=0, col_lower=[0, 3], col_upper=[9, 3])
    solver, starts = pdq.Solver(model, crossover=True), []
    assert solver.solve().objective == -3

    def watched(rule, vertex, most_work):
        starts.append(vertex.solution().x[1])
        return pivoted_answer(rule, vertex, most_work)

    monkeypatch.setattr(kept, "pivoted_answer", watched)
    solver.update(col_lower=[0, -1000], col_upper=[9, 1000])
    assert (solver.solve().objective, starts) == (-9, [3])


@pytest.mark.parametrize("solves", [1, 2])
def test_a_deleted_basic_column_leaves_the_reduced_costs_their_signs(monkeypatch, solves):
    model = pdq.Model(c=[1, 5, 2, 3], A=[[1, 1, 1, 1]], row_lower=4, col_upper=9)
    solver, starts = pdq.Solver(model, crossover=True), []
    for _ in range(solves):
        solver.solve()

    def watched(rule, vertex, most_work):
        starts.append(list(vertex.basis()))
        return pivoted_answer(rule, vertex, most_work)

    monkeypatch.setattr(kept, "pivoted_answer", watched)
    solver.delete_columns(0)
    assert (solver.solve().objective, starts) == (8, [[1]])


def test_an_interrupted_solve_gives_a_point_and_the_next_goes_on(monkeypatch):
    def interrupted(rule, vertex, _):
        with pytest.raises(kept.OutOfWork):
            pivot(rule, vertex, 20_000)
        raise KeyboardInterrupt

    model, pivot = energy_model(24), kept.pivoted_answer
    solver = pdq.Solver(model, crossover=True)
    solver.solve()
    solver.update(c=model.c * np.random.default_rng(0).uniform(0.2, 2, len(model.c)))
    with monkeypatch.context() as patch:
        patch.setattr(kept, "pivoted_answer", interrupted)
        stopped = solver.solve()
    assert (stopped.status, stopped.basis, stopped.x.any()) == ("interrupted", None, True)
    result = solver.solve()
    assert_optimal(solver.model, result, simplex_answer(solver.model)[1])
    assert result.iterations == 0


def test_the_time_limit_holds_for_pivots():
    solver = plan(crossover=True, time_limit=0)
    solver.set_basis(plan(crossover=True).solve())
    assert solver.solve().status == "time_limit"


def test_dirty_models_are_judged_right_from_another_models_basis():
    for trial in map(DirtyTrial, range(200)):
        result = resolved(trial.model)
        assert trial.verdict(Claim(result.status, result.x)) == "right", trial.kind


@pytest.mark.parametrize("seed", [684, 3372, 11408])
def test_a_vertex_at_a_huge_bound_does_not_cost_the_objective_its_digits(seed):
    trial = statuses.random_trial(seed)
    assert statuses.verdict(trial, resolved(trial.model)) == "right"


@pytest.mark.parametrize(
    "case", data_cases("netlib", lambda row: row["file"].startswith(("greenbea.", "nesm.")))
)
def test_pivots_prove_a_large_model_barely_infeasible(case):
    model = disguises.asking_too_much(pdq.read(case["path"]), float(case["objective"]))
    assert_infeasible(model, pdq.solve(model))


@pytest.mark.parametrize("seed", range(20))
def test_any_statuses_will_do_for_a_start(seed):
    (model, objective), rng = planting.with_optimum(seed), np.random.default_rng(seed)
    words = rng.choice(["basic", "lower", "upper", "zero"], sum(model.A.shape))
    solver = pdq.Solver(model, crossover=True)
    solver.set_basis(Basis(row_status=words[len(model.c) :], col_status=words[: len(model.c)]))
    result = solver.solve()
    assert_optimal(model, result, objective)
    assert_vertex(model, result)
    assert result.iterations == 0


def test_names_follow_the_edits():
    solver = plan()
    solver.add_rows(np.eye(2), row_upper=1)
    solver.add_rows([1, 1], row_upper=1.5, row_names=["both"])
    solver.delete_rows(["labour", 2])
    assert solver.model.row_names == ["wood", "R4", "both"]
    assert solver.solve().dual("both") == pytest.approx(3)
    unnamed = pdq.Solver(pdq.Model(c=[1, 1]))
    unnamed.add_columns(np.empty((0, 1)), c=1, col_names=["C2"])
    assert unnamed.model.col_names == ["C1", "C2_", "C2"]


def test_dense_columns_follow_the_edits_and_an_edited_solver_pickles():
    solver = plan(dense_columns=["tables"])
    solver.add_columns([[1], [1]], c=[4])
    solver.delete_columns(0)
    result = pickle.loads(pickle.dumps(solver)).solve()
    assert (result.objective, result.dense_columns) == (pytest.approx(32), 1)


@pytest.mark.parametrize("crossover", [True, False])
def test_a_model_can_grow_from_nothing_and_shrink_back(crossover):
    solver = pdq.Solver(pdq.Model(c=[]), crossover=crossover)
    objectives = [solver.solve().objective]
    for edit in (
        lambda: solver.add_columns(np.empty((0, 2)), c=[1, 2]),
        lambda: solver.add_rows([1, 1], row_lower=3),
        lambda: solver.add_rows([]),
        lambda: solver.delete_rows(0),
        lambda: solver.delete_columns([0, 1, 1]),
    ):
        edit()
        objectives.append(solver.solve().objective)
    assert objectives == pytest.approx([0, 0, 3, 3, 0, 0], abs=1e-7)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda s: s.add_rows([[1, 2, 3]]), r"shape \(1, 3\).*each of the model's 2"),
        (lambda s: s.add_rows([[1, np.nan]]), r"A\[0, 1\] is nan"),
        (lambda s: s.add_rows(sparse.csr_array([[1, np.inf]])), r"A\[0, 1\] is inf"),
        (lambda s: s.add_rows(np.ones((1, 1, 2))), "one or two dimensions"),
        (lambda s: s.add_rows([1, 1], row_lower=[1, 2]), "row_lower must be a number or"),
        (lambda s: s.add_rows([1, 1], row_names=["wood"]), "'wood', which the model has"),
        (lambda s: s.add_columns([1, 1, 1], c=1), "one row for each"),
        (lambda s: s.add_columns([1, 1], c=[1, 2]), r"c must be a number or have shape \(1,\)"),
        (lambda s: s.add_columns([1, 1], c=np.inf), r"c\[0\] is inf"),
        (lambda s: s.delete_rows([0, 2]), "no row 2"),
        (lambda s: s.delete_rows(-1), "no row -1"),
        (lambda s: s.delete_rows([0.5]), "no row 0.5"),
        (lambda s: s.delete_rows([True, False]), "not as True and False"),
        (lambda s: s.delete_columns("table"), "did you mean 'tables'"),
        (lambda s: s.set_basis(plan().solve()), "there is no basis"),
        (lambda s: s.set_basis([1, 0]), "not a list"),
        (lambda s: s.set_basis(Basis(row_status=["basic"], col_status=[])), "must have 2 entries"),
        (lambda s: s.set_basis(Basis(row_status=["basic", "up"], col_status=[])), r"\[1\] is 'up'"),
        (lambda _: plan().set_basis("any.bas"), "needs Solver"),
    ],
)
def test_a_bad_edit_is_named_and_changes_nothing(edit, words):
    solver = plan(crossover=True)
    solver.solve()
    with pytest.raises(pdq.InputError, match=words):
        edit(solver)
    result = solver.solve()
    assert (solver.model.A.shape, result.objective, result.crossover_pivots) == ((2, 2), 21, 0)


def test_pivots_out_to_huge_bounds_do_not_hide_a_conflict():
    model = statuses.random_trial(8009).model
    assert_infeasible(model, resolved(model))
