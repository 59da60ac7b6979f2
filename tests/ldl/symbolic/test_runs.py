import numpy as np
import pytest

from pdq._ldl.symbolic._runs import order_for_runs


def ordered(owner, updates):
    counts = np.array([len(rows) for rows in updates], np.int32)
    begin = (np.cumsum(counts) - counts).astype(np.longlong)
    return order_for_runs(np.int32(owner), np.int32(np.concatenate(updates)), begin, counts)


def runs(order, rows):
    places = np.sort(np.argsort(order)[rows])
    return 1 + np.count_nonzero(np.diff(places) > 1)


def test_two_updates_that_overlap_each_get_one_run():
    updates = [np.arange(0, 60, 2), np.arange(0, 60, 3)]
    order = ordered(np.zeros(60), updates)
    assert [runs(order, rows) for rows in updates] == [1, 1]


@pytest.mark.parametrize("seed", range(10))
def test_columns_stay_in_their_supernodes_and_the_first_update_comes_first(seed):
    rng = np.random.default_rng(seed)
    owner = np.sort(rng.integers(0, 5, 200))
    updates = [np.flatnonzero(rng.random(200) < rng.random()) for _ in range(30)]
    order = ordered(owner, updates)
    assert sorted(order) == list(range(200))
    np.testing.assert_array_equal(owner[order], owner)
    assert runs(order, updates[0]) <= 5
