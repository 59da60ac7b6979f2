"""Every kind of run is set up in a `Workspace`, and a stop during the set-up is a status."""

import pytest

import pdq
from generators import planting
from pdq._driver import workspace
from pdq._runtime import TimeLimitReached

MODEL, OBJECTIVE = planting.with_optimum(4, rows=20, columns=30)
CONFLICT = pdq.Model(c=[1], A=[[1], [1]], row_lower=[3, 0], row_upper=[9, 1])
CALLS = {
    "solve": lambda: pdq.solve(MODEL),
    "fixed": lambda: pdq.solve(MODEL, regularization="fixed"),
    "warm": lambda: pdq.Solver(MODEL).solve(),
    "relax": lambda: pdq.relax(CONFLICT),
}


def stop_the_analysis(monkeypatch, error):
    def stop(*_):
        raise error

    monkeypatch.setattr(workspace, "first_partition", stop)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("error", "status"), [(TimeLimitReached, "time_limit"), (KeyboardInterrupt, "interrupted")]
)
def test_a_stop_during_the_analysis_is_reported(monkeypatch, call, error, status):
    stop_the_analysis(monkeypatch, error)
    assert CALLS[call]().status == status


def test_a_solver_goes_on_after_its_analysis_was_stopped(monkeypatch):
    solver = pdq.Solver(MODEL)
    with monkeypatch.context() as patch:
        stop_the_analysis(patch, KeyboardInterrupt)
        assert solver.solve().status == "interrupted"
    assert solver.solve().objective == pytest.approx(OBJECTIVE)
