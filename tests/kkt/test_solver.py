import numpy as np
import pytest
from matrices import csc

from pdq._kkt.escalation import Escalation
from pdq._kkt.local import set_up_here
from pdq._kkt.partition import first_partition
from pdq._kkt.regularization import Regularization, Schedule
from pdq._kkt.seam import Request, SolveFailed
from pdq._kkt.solver import KktSolver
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
        systems = Escalation(A, first_partition(A, ndense, runtime), backend, runtime, set_up_here)
        self.kkt = KktSolver(systems, Schedule(GAMMA, DELTA))

    @property
    def gamma_and_delta(self):
        return self.kkt.regularization.gamma, self.kkt.regularization.delta

    def solve(self):
        dx, dy = np.empty(COLUMNS), np.empty(ROWS)
        self.kkt.factor(self.curvature, self.dual_regularization, 0.0)
        self.kkt.solve(Request(self.w, self.r, dx, dy))
        return dx, dy

    def assert_solves(self):
        """As a dense solve of (10) does, at the γ and δ that were used."""
        (dx, dy), (gamma, delta) = self.solve(), self.gamma_and_delta
        H = np.diag(self.curvature + gamma**2)
        G = np.diag(self.dual_regularization + delta**2)
        exact = np.linalg.solve(np.block([[H, self.A.T], [self.A, -G]]), np.r_[self.w, self.r])
        np.testing.assert_allclose(np.r_[dx, -dy], exact, atol=1e-6 * abs(exact).max())


@pytest.fixture
def spoil(monkeypatch):
    """Multiply each solve of a system's factorization by `error()`."""

    def install(kkt, error):
        solve = kkt.systems.current.ldl.solve

        def spoiled(vector):
            solve(vector)
            vector *= error()

        monkeypatch.setattr(kkt.systems.current.ldl, "solve", spoiled)

    return install


@pytest.mark.parametrize("backend", ["qdldl", "supernodal", "pivoted"])
@pytest.mark.parametrize("ndense", [None, 1000, 15, 5, 1])
def test_every_partition_solves_the_full_system(ndense, backend):
    case = Case(ndense, backend)
    case.assert_solves()


def test_refinement_removes_the_error_of_an_inexact_factor(spoil):
    case = Case(5)
    spoil(case.kkt, lambda: 1.01)
    case.assert_solves()


def test_refinement_removes_a_gross_error_in_one_direction(spoil):
    case = Case()
    spoil(case.kkt, lambda: np.r_[5.0, np.ones(case.kkt.systems.partition.size - 1)])
    case.assert_solves()


def test_a_failed_solve_changes_nothing_and_can_be_borne(spoil):
    case = Case(15)
    spoil(case.kkt, lambda: np.nan)
    with pytest.raises(SolveFailed):
        case.solve()
    assert (case.gamma_and_delta, case.kkt.statistics().backend) == ((GAMMA, DELTA), "supernodal")
    case.kkt.repeat(is_mended=False)
    assert np.isnan(case.solve()[1]).all()
    with pytest.raises(SolveFailed):
        case.solve()


@pytest.mark.parametrize("ndense", [None, 15, 1])
def test_the_double_double_system_is_the_full_one_and_is_tried_once(ndense):
    case = Case(ndense)
    assert case.kkt.systems.double_digits()
    case.assert_solves()
    found = case.kkt.statistics()
    assert (found.backend, found.dense_columns) == ("double-double", COLUMNS)
    assert not case.kkt.systems.double_digits()


def test_regularization_comes_down_again_after_a_rise():
    case = Case(5)
    assert case.kkt.regularization.increase()
    assert np.prod(case.gamma_and_delta) > GAMMA * DELTA
    for _ in range(6):
        case.assert_solves()
    assert case.gamma_and_delta == (GAMMA, DELTA)


def test_a_regularization_of_zero_stays_zero():
    levels = Regularization(Schedule(gamma=1e-7, delta=0.0))
    assert [levels.increase() for _ in range(6)] == [True] * 4 + [False] * 2
    assert (levels.gamma, levels.delta) == (1e-3, 0.0)
