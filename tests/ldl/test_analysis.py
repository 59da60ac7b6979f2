import numpy as np
import pytest
from matrices import MATRICES, arrow, grid, upper_of
from scipy import sparse
from support import NEEDS_METIS

from pdq._ldl import analyse, dissect_if_worthwhile, set_up
from pdq._ldl.analysis import _dense_degree
from pdq._ldl.symbolic._graph import graph_of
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


@pytest.mark.parametrize(("groups", "goes_last"), [(1, True), (10, False)])
def test_a_border_goes_last_only_if_it_would_fill(groups, goes_last):
    """Each sample has 20 features, from all 300 or from its own group of them."""
    rng, samples, size = np.random.default_rng(0), 3000, 300 // groups
    features = [k % groups * size + rng.choice(size, 20, replace=False) for k in range(samples)]
    places = np.repeat(np.arange(samples), 20), samples + np.concatenate(features)
    K = sparse.coo_array((np.ones(20 * samples), places), (3300, 3300)) + sparse.eye_array(3300)
    assert (_dense_degree(graph_of(upper_of(K))) < 100) == goes_last
