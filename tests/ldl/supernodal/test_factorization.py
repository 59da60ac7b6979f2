import numpy as np
import pytest
import scipy.sparse as sp
from matrices import MATRICES, grid, quasi_definite, upper_of

from pdq._ldl import analyse, set_up
from pdq._ldl.supernodal import plan
from pdq._runtime import running


def factor_and_solve(K, signs, b, threads=1, is_single=False):
    upper, x = upper_of(K), np.array(b, float)
    with running(threads) as runtime:
        runtime.team.start()
        ldl = set_up("supernodal", upper, np.array(signs, float), analyse(upper, runtime), runtime)
        replaced = ldl.factor(upper.value, is_single=is_single)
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


def bordered(seed):
    """Blocks of many sizes under a few long rows, as in a model of many periods."""
    rng = np.random.default_rng(seed)
    sizes = (1 + rng.geometric(1 / rng.choice([2, 12, 60]), 600 // (1 + seed % 20))).tolist()[:60]
    blocks = [quasi_definite(n, n + 1, rng.choice([0.03, 0.2, 0.9]), seed) for n in sizes]
    K, links = sp.block_diag(blocks), int(rng.choice([1, 7, 40, 330]))
    border = sp.csr_array(0.1 * (rng.random((links, K.shape[0])) < rng.choice([0.01, 0.2])))
    border = border @ sp.diags_array(1.0 * (K.diagonal() < 0))
    return sp.block_array([[K, border.T], [border, sp.eye_array(links)]], format="csc")


@pytest.mark.parametrize("seed", range(24))
def test_every_cut_into_tasks_solves_in_both_precisions(eight_cores, monkeypatch, seed):
    """Tasks this small put parcels, tiles and bands all over the tree."""
    for name in ("LEAST_FLOPS", "LEAST_ENTRIES", "BAND_ENTRIES"):
        monkeypatch.setattr(plan, name, 50.0)
    if seed % 2:
        for name in ("TALL_UPDATE", "LEAST_UPDATE_ENTRIES", "LEAST_REORDERED"):
            monkeypatch.setattr(plan, name, 0)
    K = bordered(seed) if seed else grid(14, 3)
    b = np.random.default_rng(seed).normal(size=K.shape[0])
    for threads in (1, 3, 8):
        for is_single, tolerance in ((False, 1e-10), (True, 1e-2)):
            replaced, x = factor_and_solve(K, np.sign(K.diagonal()), b, threads, is_single)
            assert replaced == 0
            assert is_single * 1e-9 < abs(K @ x - b).max() < tolerance


def test_one_analysis_serves_several_numbers_of_threads(eight_cores):
    K = MATRICES["grid"]()
    upper, signs, b = upper_of(K), np.sign(K.diagonal()), np.ones(K.shape[0])
    with running(1) as runtime:
        analysis = analyse(upper, runtime)
    for threads in (1, 3):
        with running(threads) as runtime:
            ldl, x = set_up("supernodal", upper, signs, analysis, runtime), b.copy()
            ldl.factor(upper.value)
            ldl.solve(x)
        np.testing.assert_allclose(K @ x, b)
