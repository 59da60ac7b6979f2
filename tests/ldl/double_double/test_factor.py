"""The double-double factor, on matrices whose pivots a double rounds away."""

import numpy as np
import pytest
import scipy.sparse as sp
from matrices import grid, upper_of

from pdq._ldl import analyse, set_up
from pdq._runtime import running


def solution(backend, K, b, threads=1):
    upper, x = upper_of(K), b.copy()
    with running(threads) as runtime:
        runtime.team.start()
        ldl = set_up(backend, upper, np.sign(K.diagonal()), analyse(upper, runtime), runtime)
        replaced = ldl.factor(upper.value)
        ldl.solve(x)
    return x, replaced


@pytest.mark.parametrize("side", [2, 5, 40])
def test_a_direction_below_the_last_digit_of_a_double_is_found(side):
    """A Laplacian's rows add up to zero. So its one grounded node sets the level of all."""
    laplacian = (grid(side) < 0) * -1.0
    laplacian -= sp.diags_array(laplacian.sum(axis=1))
    size, tiny = side**2, 2.0**-35
    ground = sp.csc_array(([tiny], ([0], [0])), shape=(size, 1))
    K = sp.block_array([[laplacian, ground], [ground.T, -sp.eye_array(1)]], format="csc")
    b, exact = np.r_[tiny**2, np.zeros(size)], np.r_[np.ones(size), tiny]
    x, replaced = solution("double-double", K, b)
    assert replaced == 0
    np.testing.assert_allclose(x, exact, rtol=1e-7)
    assert abs(solution("supernodal", K, b)[0][0]) < 0.5


def test_a_pivot_that_cancels_is_replaced_and_counted():
    x, replaced = solution("double-double", sp.csc_array(np.ones((2, 2))), np.array([1.0, 1]))
    assert (replaced, x.sum()) == (1, 1)


def test_a_factor_in_tiles_is_that_of_one_thread(eight_cores):
    K = grid(18, 3)
    b = np.random.default_rng(0).normal(size=K.shape[0])
    alone, shared = (solution("double-double", K, b, threads)[0] for threads in (1, 8))
    np.testing.assert_allclose(shared, alone, rtol=1e-15)
    np.testing.assert_allclose(K @ alone, b, atol=1e-13)
