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
from generators import planting
from generators.disguises import changed
from pdq._barrier.scaling import Scaling
from pdq._barrier.stopping import Stop
from pdq._driver import recovery
from pdq._driver.context import Context
from pdq._driver.goals import CheckedGoal, Optimum
from pdq._driver.jobs.program import Program
from pdq._driver.outcome import Incumbent
from pdq._driver.workspace import Workspace
from pdq._kkt.local import set_up_here
from pdq._kkt.solver import KktSolver
from pdq._ldl import BACKENDS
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


def test_a_lasting_failure_ends_in_double_double(failing):
    failing(lambda call, backend: call > 6 and backend != "double-double")
    result = pdq.solve(MODEL)
    assert_optimal(MODEL, result, OBJECTIVE)
    assert actions(result) == ["raised gamma and delta", "switched to the double-double factor"]


def test_a_residual_that_the_check_refuses_is_projected_away(monkeypatch):
    """The scaled model makes light of it."""
    sides = [1e6, 0]
    model = pdq.Model(c=[1, 2, 3], A=[[1, 1, 1], [1, -1, 2]], row_lower=sides, row_upper=sides)
    solve = KktSolver._judged

    def rough(self, request, is_begun):
        return solve(self, request._replace(r=request.r + 1e-10), False)

    monkeypatch.setattr(KktSolver, "_judged", rough)
    result = pdq.solve(model, presolve=False)
    assert_optimal(model, result, 1.5e6)
    assert actions(result) == ["projected the point"]


def test_a_double_double_factor_without_memory_is_passed_over(failing, monkeypatch):
    def refuse(*_):
        refused.append(True)
        raise MemoryError("no room")

    refused = []
    monkeypatch.setitem(BACKENDS, "double-double", refuse)
    failing(lambda call, backend: 6 < call < 20)
    result = pdq.solve(MODEL)
    assert_optimal(MODEL, result, OBJECTIVE)
    assert refused
    assert "switched to the double-double factor" not in actions(result)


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
        if backend != "double-double":
            request.dy[:] = np.nan

    def set_up(*given):
        return failing_backend.FailingSystem(set_up_here(*given), spoil)

    monkeypatch.setattr(bounded, "set_up_here", set_up)
    np.testing.assert_allclose(pdq.least_squares(A, b, bounds=(0, 1)).x, expected.x, atol=1e-9)
    assert backends == {"supernodal", "double-double"}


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
    calls = re.compile(r"\.(fall_back|increase|leave_rough_factor|double_digits)\(")
    callers = [path.name for path in package.rglob("*.py") if calls.search(path.read_text("utf-8"))]
    assert callers == ["recovery.py"]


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
    "switched to the double-double factor",
    "restarted with wider bounds",
    "restarted in the homogeneous form",
    "finished with the simplex method",
]


@pytest.mark.parametrize(
    ("action", "seeds"),
    [
        pytest.param("raised gamma and delta", [146, 446, 1626, 3266], id="fits in epoch time"),
        pytest.param(
            "switched to the double-double factor", [567, 1167, 1807, 2647], id="leaky chains"
        ),
        pytest.param("restarted with wider bounds", [19, 57, 78], id="slight conflicts"),
        pytest.param("restarted in the homogeneous form", [65, 165, 545], id="paid penalties"),
        pytest.param("finished with the simplex method", [6, 47, 164], id="close calls"),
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
    monkeypatch.setattr(CheckedGoal, "ends_by_divergence", lambda *_: False)
    model = getattr(planting, status)(seed)
    assert_answer(model, pdq.solve(model, presolve=False), status)
