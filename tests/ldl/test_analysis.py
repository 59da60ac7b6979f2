import numpy as np
import pytest
from matrices import MATRICES, arrow, grid, upper_of
from support import NEEDS_METIS

from pdq._ldl import analyse, dissect_if_worthwhile, set_up
from pdq._runtime import Runtime


def pattern_of_factor(K, order):
    filled = K.toarray()[np.ix_(order, order)] != 0
    for j in range(len(order)):
        below = j + np.flatnonzero(filled[j:, j])
        filled[np.ix_(below, below)] = True
    return np.tril(filled)


@pytest.mark.parametrize("name", ["scalar", "diagonal", "sparse", "grid", "arrow"])
def test_counts_and_parents_match_a_dense_elimination(name):
    K = MATRICES[name]()
    analysis = analyse(upper_of(K), Runtime())
    assert sorted(analysis.order) == list(range(K.shape[0]))
    L = pattern_of_factor(K, analysis.order)
    np.testing.assert_array_equal(analysis.count, L.sum(axis=0))
    below = np.tril(L, -1)
    np.testing.assert_array_equal(analysis.parent, np.where(below.any(0), below.argmax(0), -1))


@pytest.mark.parametrize("size", [20, 2000])
def test_an_arrow_gets_no_fill(size):
    assert analyse(upper_of(arrow(size)), Runtime()).nonzeros == 2 * size - 1


@pytest.mark.parametrize("name", ["sparse", "filling", "grid"])
def test_minimum_degree_is_as_good_as_qdldls(name):
    K, runtime = MATRICES[name](), Runtime()
    analysis = analyse(upper_of(K), runtime)
    peer = set_up("qdldl", upper_of(K), np.sign(K.diagonal()), analysis, runtime)
    assert analysis.nonzeros <= 1.05 * peer.nonzeros


@NEEDS_METIS
def test_dissection_is_used_only_where_it_can_pay_back():
    runtime = Runtime()
    analysis = analyse(upper_of(grid(24, 3)), runtime)
    assert dissect_if_worthwhile(analysis, 1, runtime) is analysis
    dissected = dissect_if_worthwhile(analysis, 1000, runtime)
    assert dissected.ordering == "metis"
    assert dissected.flops < analysis.flops
