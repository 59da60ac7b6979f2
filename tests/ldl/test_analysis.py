import numpy as np
import pytest
from matrices import MATRICES, arrow, grid, upper_of
from scipy import sparse
from support import NEEDS_METIS

from pdq._ldl import Nesting, analyse, dissect_if_worthwhile, set_up
from pdq._ldl.analysis import _dense_degree
from pdq._ldl.symbolic._graph import graph_of
from pdq._ldl.symbolic._subtrees import Subtrees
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
    assert_is_exact(K, analyse(upper_of(K), Runtime()))


def nested(seed, kinds, nodes=25, size=4):
    """Each node is joined to itself and to its ancestors, in one of so many `kinds` of way."""
    rng = np.random.default_rng(seed)
    parent = np.int32([-1] + [rng.integers(min(v, 6)) for v in range(1, nodes)])
    blocks, K = rng.random((kinds, nodes, size, size)) < 0.25, np.eye(nodes * size)
    for v, kind in enumerate(rng.integers(kinds, size=nodes)):
        above, steps = v, 0
        while above >= 0:
            K[v * size :, above * size :][:size, :size] += blocks[kind, steps]
            above, steps = parent[above], steps + 1
    return sparse.csc_array(K + K.T), Nesting(np.arange(nodes, dtype=np.int32).repeat(size), parent)


@pytest.mark.parametrize("kinds", [1, 2, 25])
@pytest.mark.parametrize("seed", range(5))
def test_copied_subtrees_match_a_dense_elimination(seed, kinds):
    K, nesting = nested(seed, kinds)
    analysis = analyse(upper_of(K), Runtime(), nesting)
    assert analysis.ordering == "tree"
    assert_is_exact(K, analysis)
    has_parent = analysis.parent >= 0
    nodes = nesting.node[analysis.order]
    assert (nodes[analysis.parent[has_parent]] <= nodes[has_parent]).all()


def test_equal_blocks_are_analysed_once():
    K, nesting = nested(0, kinds=1, nodes=200)
    subtrees = Subtrees(graph_of(upper_of(K)), *nesting)
    assert subtrees.find_models()
    assert len(set(subtrees.models)) <= 12


def test_an_entry_across_branches_leaves_the_tree_unused():
    K = MATRICES["grid"]()
    nesting = Nesting(np.arange(K.shape[0], dtype=np.int32) % 3, np.int32([-1, 0, 0]))
    assert analyse(upper_of(K), Runtime(), nesting).ordering == "amd"


def assert_is_exact(K, analysis):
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
