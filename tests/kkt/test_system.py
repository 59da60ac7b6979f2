import numpy as np
import pytest
from matrices import csc

from pdq._kkt.partition import choose_partition
from pdq._kkt.system import KktSystem
from pdq._result import Fallback
from pdq._runtime import Runtime

ROWS, COLUMNS = 30, 50
GAMMA, DELTA = 1e-4, 1e-3


class Case:
    def __init__(self, ndense=None, backend="supernodal"):
        rng, runtime = np.random.default_rng(3), Runtime()
        density = np.linspace(0, 0.7, COLUMNS)
        self.A = rng.normal(size=(ROWS, COLUMNS)) * (rng.random((ROWS, COLUMNS)) < density)
        self.curvature, self.dual_regularization = (
            10 ** rng.uniform(-3, 3, COLUMNS),
            rng.random(ROWS) / 100,
        )
        self.w, self.r = rng.normal(size=COLUMNS), rng.normal(size=ROWS)
        A = csc(self.A)
        partition = choose_partition(A, ndense, runtime)
        self.fallbacks = []
        self.kkt = KktSystem(A, partition, backend, GAMMA, DELTA, runtime, self.record)

    def record(self, *details):
        self.fallbacks.append(Fallback(0, *details))

    def iterate(self):
        """Solve, and compare with a dense solve of (10) at the γ and δ that were used."""
        dx, dy = np.empty(COLUMNS), np.empty(ROWS)
        self.kkt.factor(self.curvature, self.dual_regularization)
        if not self.kkt.solve(self.w, self.r, dx, dy):
            return False
        H = np.diag(self.curvature + self.kkt.gamma**2)
        G = np.diag(self.dual_regularization + self.kkt.delta**2)
        exact = np.linalg.solve(np.block([[H, self.A.T], [self.A, -G]]), np.r_[self.w, self.r])
        np.testing.assert_allclose(np.r_[dx, -dy], exact, atol=1e-6 * abs(exact).max())
        return True


@pytest.fixture
def spoil(monkeypatch):
    """Multiply each solve of a system's factorization by `error()`."""

    def install(kkt, error):
        solve = kkt._reduced.ldl.solve

        def spoiled(vector):
            solve(vector)
            vector *= error()

        monkeypatch.setattr(kkt._reduced.ldl, "solve", spoiled)

    return install


@pytest.mark.parametrize("backend", ["qdldl", "supernodal", "pivoted"])
@pytest.mark.parametrize("ndense", [None, 1000, 15, 5, 1])
def test_every_partition_solves_the_full_system(ndense, backend):
    case = Case(ndense, backend)
    assert case.iterate()
    assert case.fallbacks == []


def test_refinement_removes_the_error_of_an_inexact_factor(spoil):
    case = Case(5)
    spoil(case.kkt, lambda: 1.01)
    assert case.iterate()
    assert case.fallbacks == []


def test_refinement_removes_a_gross_error_in_one_direction(spoil):
    case = Case()
    spoil(case.kkt, lambda: np.r_[5.0, np.ones(case.kkt._reduced._partition.size - 1)])
    assert case.iterate()
    assert case.fallbacks == []


def test_pivoting_takes_over_when_regularization_does_not_help(spoil):
    case = Case(15)
    spoil(case.kkt, lambda: np.nan)
    assert case.iterate()
    statistics = case.kkt.statistics()
    *raises, last = case.fallbacks
    assert {fallback.action for fallback in raises} == {"raised gamma and delta"}
    assert (last.action, last.gamma) == ("switched to the pivoted factorization", GAMMA)
    assert (statistics.backend, statistics.ndense) == ("pivoted", 1)


def test_a_solve_that_nothing_can_mend_says_so(spoil):
    case = Case(1, "pivoted")
    spoil(case.kkt, lambda: np.nan)
    assert not case.iterate()


def test_regularization_rises_after_a_failure_and_comes_down_again(spoil):
    case = Case(5)
    spoil(case.kkt, lambda: 1.0 if case.fallbacks else np.nan)
    assert case.iterate()
    (fallback,) = case.fallbacks
    assert fallback.gamma * fallback.delta > GAMMA * DELTA
    assert (case.kkt.gamma, case.kkt.delta) == (fallback.gamma, fallback.delta)
    for _ in range(6):
        assert case.iterate()
    assert (case.kkt.gamma, case.kkt.delta) == (GAMMA, DELTA)
