"""Failures are injected into the linear algebra, and the answer must still be right or withheld."""

import numpy as np
import pytest
from answers import assert_answer, assert_optimal

import pdq
from benchmarks.models import planting
from pdq._barrier.stopping import StallDetector
from pdq._driver import search
from pdq._kkt.reduced import ReducedSystem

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


@pytest.mark.parametrize("first", [0, 12])
def test_when_everything_fails_no_answer_is_claimed(failing, first):
    failing(lambda call, backend: call >= first)
    result = pdq.solve(MODEL)
    assert result.status == "inaccurate"
    assert np.isfinite(result.x).all()


@pytest.mark.parametrize(
    "action",
    [
        "restarted on rows that are known to be consistent",
        "restarted without presolve and with another scaling",
        "restarted in the units of the best point",
        "restarted in other units",
    ],
)
def test_each_restart_can_finish_a_solve_that_stalls_until_then(monkeypatch, action):
    taken, seek = [], search.Search._seek_optimum
    record = search.Runner.record

    def recording(self, what, *levels):
        taken.append(what)
        record(self, what, *levels)

    def stalling(self, form):
        with monkeypatch.context() as patch:
            if action not in taken:
                patch.setattr(StallDetector, "has_stalled", lambda *_: True)
            seek(self, form)

    monkeypatch.setattr(search.Runner, "record", recording)
    monkeypatch.setattr(search.Search, "_seek_optimum", stalling)
    result = pdq.solve(MODEL)
    assert_optimal(MODEL, result, OBJECTIVE)
    assert result.fallbacks[-1].action == action


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
@pytest.mark.parametrize("seed", range(10))
def test_the_auxiliary_problems_find_what_divergence_does_not_show(monkeypatch, status, seed):
    monkeypatch.setattr(search, "is_diverging", lambda measures: False)
    model = getattr(planting, status)(seed)
    assert_answer(model, pdq.solve(model, presolve=False), status)
