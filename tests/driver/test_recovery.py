"""Each fallback solves models that need it, and an injected failure gives no wrong answer."""

import re
from functools import partial
from pathlib import Path

import failing_backend
import numpy as np
import pytest
import scipy.sparse as sp
from answers import assert_answer, assert_optimal

import pdq
from benchmarks.comparison.dirty import DirtyTrial
from benchmarks.comparison.judge import Claim
from generators import families, planting
from generators.disguises import changed
from pdq._barrier import loop
from pdq._barrier.scaling import Scaling
from pdq._barrier.stopping import Stop
from pdq._driver import recovery
from pdq._driver.context import Context
from pdq._driver.goals import Optimum
from pdq._driver.jobs.program import Program
from pdq._driver.outcome import Incumbent
from pdq._driver.workspace import Workspace
from pdq._kkt.local import set_up_here
from pdq._kkt.reduced import ReducedSystem
from pdq._ldl.pivoted import factorization as pivoted
from pdq._leastsq import bounded
from pdq._model import problem_of
from pdq._runtime import Runtime
from pdq._simplex.precise.method import PreciseSimplex

MODEL, OBJECTIVE = planting.with_optimum(4, rows=20, columns=30)


@pytest.fixture
def failing(monkeypatch):
    return partial(failing_backend.install, monkeypatch)


def actions(result):
    return list(dict.fromkeys(fallback.action for fallback in result.fallbacks))


def test_a_passing_failure_raises_the_regularization(failing):
    failing(lambda call, backend: call == 1)
    result = pdq.solve(MODEL)
    assert_optimal(MODEL, result, OBJECTIVE)
    assert actions(result) == ["raised gamma and delta"]


def test_a_lasting_failure_ends_in_the_pivoted_factorization(failing):
    failing(lambda call, backend: call > 6 and backend != "pivoted")
    result = pdq.solve(MODEL)
    assert_optimal(MODEL, result, OBJECTIVE)
    assert actions(result) == ["raised gamma and delta", "switched to the pivoted factorization"]


def test_solves_too_rough_for_the_check_end_in_the_pivoted_factorization(monkeypatch):
    """They leave a residual that the scaled model makes light of."""
    sides = [1e6, 0]
    model = pdq.Model(c=[1, 2, 3], A=[[1, 1, 1], [1, -1, 2]], row_lower=sides, row_upper=sides)
    solve = ReducedSystem.solve

    def rough(self, request, tolerance=None, is_begun=False):
        if self.ldl.name == "pivoted":
            return solve(self, request, tolerance, is_begun)
        solved = solve(self, request._replace(r=request.r + 1e-10), tolerance, is_begun)
        return solved._replace(unrefined=1e-10 / solved.scale, refined=1e-10 / solved.scale)

    monkeypatch.setattr(ReducedSystem, "solve", rough)
    monkeypatch.setattr("pdq._kkt.solver.FAILED_RESIDUAL", np.inf)
    result = pdq.solve(model, presolve=False)
    assert_optimal(model, result, 1.5e6)
    assert actions(result) == ["switched to the pivoted factorization"]


@pytest.mark.parametrize("limit", [("MOST_GROWTH", "SPARE_HEIGHT"), ("MOST_FILL", "SPARE_ENTRIES")])
def test_a_pivoted_factor_that_outgrows_its_analysis_is_given_up(failing, monkeypatch, limit):
    monkeypatch.setattr(pivoted, limit[0], 0)
    monkeypatch.setattr(pivoted, limit[1], 1)
    failing(lambda call, backend: 6 < call < 20)
    result = pdq.solve(MODEL)
    assert_optimal(MODEL, result, OBJECTIVE)
    assert "gave up the pivoted factorization" in actions(result)


@pytest.mark.parametrize("is_large", [False, True])
def test_only_a_large_pivoted_factor_is_held_to_the_free_memory(failing, monkeypatch, is_large):
    monkeypatch.setattr(pivoted, "available_bytes", lambda: 0)
    if is_large:
        monkeypatch.setattr(pivoted, "UNCHECKED_BYTES", 0)
    failing(lambda call, backend: 6 < call < 20 and backend != "pivoted")
    result = pdq.solve(MODEL)
    assert_optimal(MODEL, result, OBJECTIVE)
    assert recovery._PIVOT.action in actions(result)
    assert ("gave up the pivoted factorization" in actions(result)) == is_large


def test_a_pivoted_factor_without_memory_is_given_up_and_any_other_is_an_error(failing):
    def refuse(names, backend):
        if backend in names:
            raise MemoryError("no room")

    failing(lambda call, backend: 6 < call < 20, partial(refuse, ["pivoted"]))
    result = pdq.solve(MODEL)
    assert_optimal(MODEL, result, OBJECTIVE)
    assert actions(result)[1:3] == [recovery._PIVOT.action, "gave up the pivoted factorization"]
    failing(refuse=partial(refuse, ["supernodal"]))
    with pytest.raises(MemoryError, match="no room"):
        pdq.solve(MODEL)


@pytest.mark.parametrize("failed", range(24))
@pytest.mark.parametrize("kind", ["lp", "qp", "homogeneous"])
def test_a_run_resumes_after_any_one_of_its_solves_has_failed(failing, monkeypatch, kind, failed):
    model = changed(MODEL, Q=np.eye(30) + 1) if kind == "qp" else MODEL
    if kind == "homogeneous":
        rows = [row for row in recovery.RUNS if row.start is not Program.start_presolved]
        monkeypatch.setattr(recovery, "RUNS", rows)
    plain = pdq.solve(model)
    failing(lambda call, backend: call == failed)
    result = pdq.solve(model)
    assert_optimal(model, result, plain.objective)
    assert set(actions(result)) <= {"raised gamma and delta"}
    assert result.iterations <= plain.iterations + 2


def test_least_squares_with_bounds_has_the_same_remedies(monkeypatch):
    rng = np.random.default_rng(0)
    A, b = sp.random_array((40, 30), density=0.2, random_state=rng), rng.normal(size=40)
    expected, backends = pdq.least_squares(A, b, bounds=(0, 1)), set()

    def spoil(request, backend):
        backends.add(backend)
        if backend != "pivoted":
            request.dy[:] = np.nan

    def set_up(*given):
        return failing_backend.FailingSystem(set_up_here(*given), spoil, lambda backend: None)

    monkeypatch.setattr(bounded, "set_up_here", set_up)
    np.testing.assert_allclose(pdq.least_squares(A, b, bounds=(0, 1)).x, expected.x, atol=1e-9)
    assert backends == {"supernodal", "pivoted"}


def test_the_log_says_what_failed_and_what_comes_next(failing, capsys):
    failing(lambda call, backend: call > 6)
    result = pdq.solve(MODEL, verbose=True)
    told = [line for line in capsys.readouterr().err.splitlines()[1:] if ": " in line]
    assert [line.split(": ")[1] for line in told] == [each.action for each in result.fallbacks]
    assert told[0] == "A KKT solve failed: raised gamma and delta"
    assert told[-1] == "The run overflowed: finished with the simplex method"


def test_a_fallback_reports_a_gamma_and_a_delta_that_were_used(failing):
    failing(lambda call, backend: call > 6)
    fallbacks = pdq.solve(MODEL, gamma=2e-3, delta=3e-3).fallbacks
    assert "restarted in the homogeneous form" in [each.action for each in fallbacks]
    assert {(each.gamma, each.delta) for each in fallbacks} == {(2e-3, 3e-3)}


def test_the_run_for_a_feasible_point_is_recorded():
    result = pdq.solve(DirtyTrial(205).model)
    assert (result.status, actions(result)) == ("unbounded", [recovery._WITHOUT_COSTS])


def test_a_run_returns_each_stop_and_goes_on_from_there():
    context = Context(pdq.Settings(max_iterations=3), Runtime())
    workspace = Workspace(problem_of(MODEL), Scaling(), context)
    run = workspace.run(Optimum(None, Incumbent(), 1e-8, None))
    stops = []
    while (stop := run.resume()) is not Stop.CANDIDATE:
        stops.append((stop, run.iterate.number))
    assert stops == [(Stop.ITERATION_LIMIT, k) for k in range(3, run.iterate.number)]
    objective = workspace.scaled.form.objective(run.iterate.measures.primal_objective)
    assert objective == pytest.approx(OBJECTIVE)


def test_no_other_file_takes_a_remedy_or_records_a_fallback():
    package = Path(pdq.__file__).parent
    calls = re.compile(r"\.(fall_back|increase|leave_rough_factor|start_pivoting|stop_pivoting)\(")
    callers = [path.name for path in package.rglob("*.py") if calls.search(path.read_text("utf-8"))]
    assert callers == ["recovery.py"]


def test_a_certificate_is_not_projected_on_the_pivoted_system(failing, monkeypatch):
    """On a transport problem that would delay every column's pivot to one front."""
    monkeypatch.setattr(pivoted, "SPARE_HEIGHT", 500)
    failing(lambda call, backend: 2 < call < 12 and backend != "pivoted")
    masses = np.r_[np.full(50, 0.02), np.full(50, 0.02 + 1e-9)]
    A, c = families.transport_matrix(50, 50), np.random.default_rng(0).random(2500)
    result = pdq.solve(pdq.Model(c=c, A=A, row_lower=masses, row_upper=masses))
    assert result.status == "optimal"
    assert "switched to the pivoted factorization" in actions(result)
    assert "gave up the pivoted factorization" not in actions(result)


def give_up(*_):
    raise ArithmeticError("switched off")


@pytest.mark.parametrize("first", [0, 12])
def test_when_every_kkt_solve_fails_the_simplex_method_answers(failing, first):
    failing(lambda call, backend: call >= first)
    assert_optimal(MODEL, pdq.solve(MODEL), OBJECTIVE)


@pytest.mark.parametrize("first", [0, 12])
def test_when_everything_fails_no_answer_is_claimed(failing, monkeypatch, first):
    failing(lambda call, backend: call >= first)
    monkeypatch.setattr(PreciseSimplex, "run", give_up)
    result = pdq.solve(MODEL)
    assert result.status == "inaccurate"
    assert "No number stands out (matrix " in result.message
    assert np.isfinite(result.x).all()


def switch_off(monkeypatch, action):
    if "simplex" in action:
        return monkeypatch.setattr(PreciseSimplex, "run", give_up)
    monkeypatch.setattr(recovery, "RUNS", [row for row in recovery.RUNS if row.action != action])
    for stop, remedies in recovery.REMEDIES.items():
        kept = [remedy for remedy in remedies if remedy.action != action]
        monkeypatch.setitem(recovery.REMEDIES, stop, kept)


IN_ORDER = [
    "raised gamma and delta",
    "switched to the pivoted factorization",
    "restarted in the homogeneous form",
    "finished with the simplex method",
]


@pytest.mark.parametrize(
    ("action", "seeds"),
    [
        pytest.param("raised gamma and delta", [106, 326, 1206, 4006], id="fits in epoch time"),
        pytest.param("switched to the pivoted factorization", [387, 487, 807], id="leaky chains"),
        pytest.param("restarted in the homogeneous form", [25, 65, 265], id="paid penalties"),
        pytest.param("finished with the simplex method", [17, 18, 47], id="close calls"),
    ],
)
def test_each_fallback_solves_models_that_need_it(monkeypatch, action, seeds):
    """With the later ones off, it still gives right answers that are missing without it."""

    def solved():
        results = [pdq.solve(trial.model) for trial in trials]
        verdicts = [t.verdict(Claim(r.status, r.x)) for t, r in zip(trials, results, strict=True)]
        return {k for k, verdict in enumerate(verdicts) if verdict == "right"}

    trials = [DirtyTrial(seed) for seed in seeds]
    assert len(solved()) == len(seeds)
    for later in IN_ORDER[IN_ORDER.index(action) + 1 :]:
        switch_off(monkeypatch, later)
    with_it = solved()
    switch_off(monkeypatch, action)
    assert with_it - solved()


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
@pytest.mark.parametrize("seed", range(10))
def test_the_later_steps_find_what_divergence_does_not_show(monkeypatch, status, seed):
    monkeypatch.setattr(loop, "is_diverging", lambda measures: False)
    model = getattr(planting, status)(seed)
    assert_answer(model, pdq.solve(model, presolve=False), status)
