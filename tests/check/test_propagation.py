import numpy as np
import pytest

from pdq._check._propagation import MOST_ROUNDS, tighten
from pdq._core._sparse import Csc

INF = np.inf


@pytest.mark.parametrize("huge", [INF, 1e18])
def test_a_budget_tightens_open_and_huge_bounds(huge):
    A, lower, upper = Csc.from_dense(np.array([[1.0, 2]])), np.zeros(2), np.full(2, huge)
    gains = [tighten(A, np.array([-INF]), np.array([4.0]), lower, upper) for _ in range(2)]
    assert (gains, lower.tolist(), upper.tolist()) == ([True, False], [0, 0], [4, 2])


def test_no_feasible_point_is_cut_off():
    rng, closed = np.random.default_rng(0), 0
    for _ in range(500):
        A = rng.integers(-3, 4, (4, 5)) * (rng.random((4, 5)) < 0.5) * 1.0
        x, room = rng.integers(-9, 10, 5), [0, 1, 1e17, INF]
        sides = A @ x - rng.choice(room, 4), A @ x + rng.choice(room, 4)
        lower, upper = x - rng.choice(room, 5), x + rng.choice(room, 5)
        was_open = np.isinf(upper - lower)
        for _ in range(MOST_ROUNDS):
            tighten(Csc.from_dense(A), *sides, lower, upper)
        assert ((lower - 1e-12 <= x) & (x <= upper + 1e-12)).all()
        closed += (was_open & (upper - lower < 100)).sum()
    assert closed > 100
