"""Each fallback solves models that need it, and an injected failure gives no wrong answer."""

import numpy as np
import pytest
from answers import assert_answer, assert_optimal

import pdq
from benchmarks.comparison.dirty import DirtyTrial
from benchmarks.comparison.judge import Claim
from benchmarks.models import families, planting
from pdq._driver import search, strategy
from pdq._kkt.reduced import ReducedSystem
from pdq._kkt.regularization import Regularization
from pdq._kkt.system import KktSystem
from pdq._ldl.pivoted import factorization as pivoted
from pdq._simplex.precise import PreciseSimplex

MODEL, OBJECTIVE = planting.with_optimum(4, rows=20, columns=30)


@pytest.fixture
def failing(monkeypatch):
    """Makes a solve return NaN whenever `when(its number, its backend)` holds."""

    def install(when):
        original, calls = ReducedSystem._solve_reduced, iter(range(10**9))

        def solve(self, vector):
            original(self, vector)
            if when(next(calls), self.ldl.name):
                vector[:] = np.nan

        monkeypatch.setattr(ReducedSystem, "_solve_reduced", solve)

    return install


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
    solve, refine = ReducedSystem.solve, ReducedSystem.refine

    def rough(self, w, r, dx, dy):
        return solve(self, w, r + 1e-10 * (self.ldl.name != "pivoted"), dx, dy)

    def stalled(self, scale, tolerance):
        return (
            refine(self, scale, tolerance) if self.ldl.name == "pivoted" else (1e-10 / scale,) * 2
        )

    monkeypatch.setattr(ReducedSystem, "solve", rough)
    monkeypatch.setattr(ReducedSystem, "refine", stalled)
    monkeypatch.setattr(Regularization, "is_cheaper_than", lambda *_: False)
    monkeypatch.setattr("pdq._kkt.system.FAILED_RESIDUAL", np.inf)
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


def test_a_certificate_is_not_projected_on_the_pivoted_system(monkeypatch):
    """On a transport problem that would delay every column's pivot to one front."""
    monkeypatch.setattr(pivoted, "SPARE_HEIGHT", 500)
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


# What switches each fallback off, in the order in which they are taken.
SWITCHES = {
    "raised gamma and delta": (Regularization, "increase", lambda _: False),
    "switched to the pivoted factorization": (KktSystem, "start_pivoting", lambda _: False),
    "restarted in the homogeneous form": (strategy.Runner, "run_homogeneous", lambda *_: ()),
    "finished with the simplex method": (PreciseSimplex, "run", give_up),
}


@pytest.mark.parametrize(
    ("action", "seeds"),
    [
        pytest.param("raised gamma and delta", [46, 346, 446, 846], id="fits in epoch time"),
        pytest.param("switched to the pivoted factorization", [7, 87, 147], id="leaky chains"),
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
    for later in list(SWITCHES)[list(SWITCHES).index(action) + 1 :]:
        monkeypatch.setattr(*SWITCHES[later])
    with_it = solved()
    monkeypatch.setattr(*SWITCHES[action])
    assert with_it - solved()


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
@pytest.mark.parametrize("seed", range(10))
def test_the_later_steps_find_what_divergence_does_not_show(monkeypatch, status, seed):
    monkeypatch.setattr(search, "is_diverging", lambda measures: False)
    model = getattr(planting, status)(seed)
    assert_answer(model, pdq.solve(model, presolve=False), status)
