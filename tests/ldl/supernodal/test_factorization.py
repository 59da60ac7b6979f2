import numpy as np
import pytest
import scipy.sparse as sp
from matrices import MATRICES, upper_of

from pdq._ldl import analyse, set_up
from pdq._runtime import running


def factor_and_solve(K, signs, b, threads=1):
    upper, x = upper_of(K), np.array(b, float)
    with running(threads) as runtime:
        runtime.team.start()
        ldl = set_up("supernodal", upper, np.array(signs, float), analyse(upper, runtime), runtime)
        replaced = ldl.factor(upper.value)
        ldl.solve(x)
    return replaced, x


def test_a_zero_pivot_is_replaced_and_a_consistent_system_still_solves():
    K = sp.csc_array(np.ones((2, 2)))
    replaced, x = factor_and_solve(K, [1, 1], [3, 3])
    assert replaced == 1
    np.testing.assert_allclose(K @ x, [3, 3])


def test_a_pivot_of_the_wrong_sign_is_replaced():
    replaced, x = factor_and_solve(sp.diags_array([2.0, -4.0, 5.0]), [1, 1, -1], [2, 4, 5])
    assert replaced == 2
    assert list(np.sign(x)) == [1, 1, -1]


@pytest.mark.parametrize("name", ["filling", "dense", "grid"])
@pytest.mark.parametrize("threads", [2, 4, 8])
def test_threads_agree_with_one_thread_and_repeat_their_bits(eight_cores, threads, name):
    K = MATRICES[name]()
    arguments = K, np.sign(K.diagonal()), np.arange(K.shape[0])
    serial, first, second = (factor_and_solve(*arguments, it)[1] for it in (1, threads, threads))
    np.testing.assert_allclose(first, serial, atol=1e-12 * abs(serial).max())
    np.testing.assert_array_equal(first, second)
