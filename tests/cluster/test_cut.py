import numpy as np
import pytest
import scipy.sparse as sp
from matrices import csc
from support import NEEDS_METIS

from generators.energy import energy_model
from generators.splitting import grid_flow, linked_blocks
from pdq._cluster.cutting.dealing import dealt, largest_first
from pdq._cluster.cutting.pieces import Factoring
from pdq._cluster.cutting.placement import options_for
from pdq._cluster.messages import bytes_in, opened, sealed
from pdq._kkt.partition import first_partition
from pdq._runtime import running


def options(A, threads, ndense=30):
    with running(1) as runtime:
        A = csc(A)
        return options_for(A, first_partition(A, ndense, runtime), threads, runtime)


def first(A, threads, ndense=30):
    return options(A, threads, ndense).placements[0]


def test_the_largest_go_first_and_the_small_level_the_rest():
    weight = np.array([5.0, 3, 3, 2, 2, *[0.01] * 500])
    held = np.array([0.0, 1, 3])
    worker_of = largest_first(weight, np.array([2.0, 1, 1]), held)
    np.testing.assert_allclose(held + np.bincount(worker_of, weight), [12, 6, 6], atol=0.011)


def test_equal_items_are_dealt_in_runs():
    (worker_of,) = dealt(np.ones(600), np.array([3.0, 2, 1]))
    assert worker_of.tolist() == [0] * 300 + [1] * 200 + [2] * 100


def test_the_parts_add_up_to_the_whole():
    placement = first(A := linked_blocks(), [1] * 4)
    forecast, analysis = placement.forecast, placement.analysis
    parts = [forecast.top, *forecast.shares]
    assert (forecast.nonzeros, sum(part.flops for part in parts)) == (
        analysis.nonzeros,
        analysis.flops,
    )
    assert sum(part.entries for part in parts) == analysis.graph.edges + len(analysis.order)
    assert sum(part.coefficients for part in parts) == A.nnz
    assert (len(parts), forecast.top.rows) == (5, pytest.approx(9, abs=6))


def test_a_worker_gets_work_in_proportion_to_its_threads():
    shares = first(linked_blocks(40), [4, 2, 2]).forecast.shares
    seconds = np.array([share.seconds for share in shares])
    np.testing.assert_allclose(seconds / seconds.sum(), [0.5, 0.25, 0.25], atol=0.02)


def test_a_chain_is_cut_without_metis(monkeypatch):
    monkeypatch.setattr("pdq._ldl.analysis.nested_dissections", lambda *_: [])
    placement = first(energy_model(2000).A, [1] * 4, None)
    assert placement.analysis.ordering == "multisection"
    assert placement.forecast.largest_share < 0.3
    assert placement.forecast.top_share < 0.06


@NEEDS_METIS
def test_a_grid_is_cut_by_nested_dissection():
    placement = first(grid_flow(22, 3), [1] * 4)
    assert placement.analysis.ordering == "metis"
    assert placement.forecast.largest_share < 0.4


def test_workers_stay_idle_if_more_would_only_add_schur_complements():
    blocks = sp.block_diag([sp.csc_array(np.ones((200, 300)))] * 3)
    assert len(first(blocks, [1] * 16, None).forecast.shares) == 3


def test_a_large_cluster_is_used_only_as_far_as_time_or_memory_gains(monkeypatch):
    A = linked_blocks(128, linking_rows=0, linking_columns=0)
    assert len(first(A, [1] * 64).forecast.shares) == 8
    monkeypatch.setattr("pdq._cluster.cutting.placement.LARGE_SHARE_BYTES", 1)
    assert len(first(A, [1] * 64).forecast.shares) == 64


@pytest.mark.parametrize(("threads", "in_driver"), [([1, 1], True), ([8, 8], False)])
def test_what_does_not_split_goes_whole_to_the_most_threads(threads, in_driver):
    placements, obstacle = options(np.ones((200, 300)), threads, None)
    assert "does not split: in the best cut, 100% of the work" in obstacle
    assert [each.is_in_driver for each in placements[:2]] == [in_driver, not in_driver]


def test_a_single_worker_takes_everything():
    (placement,), obstacle = options(linked_blocks(), [1])
    assert (obstacle, placement.is_in_driver, placement.forecast.top_share) == (None, False, 0)


def test_arrays_that_arrive_unaligned_are_copied_and_the_others_are_not():
    unaligned, aligned = np.frombuffer(bytearray(33), float, offset=1), np.ones(3)
    request = opened(sealed(("begin", [Factoring(unaligned, aligned, 0.0, False)])))
    (factoring,) = request[1]
    assert (factoring.H.flags.aligned, factoring.G is aligned) == (True, True)
    assert bytes_in(request) == 56
