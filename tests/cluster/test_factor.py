"""The factor's parts and their recovery, on stand-ins for the workers."""

import threading
from contextlib import ExitStack, closing

import numpy as np
import pytest
import scipy.sparse as sp
from clusters import stand_in_cluster
from matrices import csc

from generators.splitting import grid_flow, linked_blocks
from pdq._cluster import host
from pdq._cluster.cutting import forecast, placement
from pdq._cluster.cutting.cut import Cut, Frontier, Tree
from pdq._cluster.cutting.ordering import Choice
from pdq._cluster.factor import MOST_LOSSES
from pdq._kkt.local import LocalFactor
from pdq._kkt.partition import first_partition
from pdq._kkt.reduced import ReducedDiagonals
from pdq._runtime import Team, blas, running


@pytest.fixture
def runtime(eight_cores, monkeypatch):
    """The hosts' threads end with the test too, and not whenever the garbage is collected."""
    with running(2) as runtime, ExitStack() as teams:
        monkeypatch.setattr(host, "Team", lambda size: teams.enter_context(closing(Team(size))))
        runtime.team.start()
        yield runtime


class System:
    """A cluster's factor, beside one machine's."""

    def __init__(self, A, runtime, cluster, ndense=30, seed=0):
        self.A, self.rng = csc(A), np.random.default_rng(seed)
        first = first_partition(self.A, ndense, runtime)
        system = cluster.set_up(self.A, first, "auto", runtime)
        self.partition, self.shared = system.partition, system.ldl
        self.local = LocalFactor(self.A, self.partition, "supernodal", runtime)
        assert self.shared.name == "cluster"

    def factor(self, is_single=False, ahead=1):
        H, G = self.rng.uniform(0.5, 2, self.A.columns), self.rng.uniform(0.5, 2, self.A.rows)
        diagonals = ReducedDiagonals(H, ~self.partition.is_dense / H, G)
        self.share = 1e-3 if is_single else 1e-10
        return self.compare(
            lambda factor, sides: factor.factor(diagonals, 0.0, is_single, sides), ahead
        )

    def solve(self):
        return self.compare(lambda factor, sides: factor.solve(*sides), 1)

    def compare(self, solve, count):
        ours = self.rng.normal(size=(count, self.partition.size))
        theirs = ours.copy()
        assert solve(self.shared, list(ours)) == solve(self.local, list(theirs))
        np.testing.assert_allclose(ours, theirs, atol=self.share * abs(theirs).max(initial=0))
        return ours


def random_matrix(rng):
    kind, seed = rng.integers(5), rng.integers(1000)
    if kind == 0:
        return grid_flow(rng.integers(3, 13), 3)
    if kind == 1:
        return linked_blocks(
            rng.integers(50, 900), rng.integers(1, 6), 0.5, *rng.integers(9, size=2), seed
        )
    if kind == 2:
        return linked_blocks(3, rng.integers(20, 350), 0.05, *rng.integers(300, size=2), seed)
    rows = rng.integers(2, 60 if kind == 3 else 1500)
    return sp.random_array((rows, 2 * rows), density=min(2 / rows, 1), random_state=rng)


def any_cut(rng, workers):
    """Of any subtrees, dealt out in any way."""

    def choose(partition, speeds, runtime):
        analysis = partition.analysis
        tree = Tree(analysis, analysis.graph)
        limit = max(10 ** rng.uniform(-3, 0), tree.weight.min())
        above = np.append(tree.weight, np.inf)[analysis.parent]
        roots = rng.permutation(np.flatnonzero((tree.weight <= limit) & (above > limit)))
        roots = roots[: len(roots) if rng.random() < 0.5 else rng.integers(len(roots)) + 1]
        shares = min(workers, len(roots))
        share_of = (np.arange(len(roots)) % shares).astype(np.int32)
        cut = Cut(Frontier(tree, roots.astype(np.int32)), share_of, shares, tree.whole)
        return ForcedChoice(cut, cut)

    return choose


class ForcedChoice(Choice):
    splits = True


@pytest.mark.parametrize("seed", range(60))
def test_any_cut_gives_the_solutions_of_one_machine(seed, runtime, monkeypatch):
    rng = np.random.default_rng(seed)
    threads = sorted(rng.choice([1, 1, 2, 8], rng.integers(1, 6)).tolist(), reverse=True)
    monkeypatch.setattr(placement, "choose_cut", any_cut(rng, len(threads)))
    ndense = [1, 4, 30, 1000][rng.integers(4)]
    system = System(random_matrix(rng), runtime, stand_in_cluster(threads)[0], ndense)
    for is_single, ahead in [(False, 2), (True, 1), (False, 0)]:
        system.factor(is_single, ahead)
        system.solve()


def test_the_same_cluster_gives_the_same_bits(runtime):
    systems = [System(grid_flow(10, 3), runtime, stand_in_cluster([2, 2, 2])[0]) for _ in range(2)]
    np.testing.assert_array_equal(*(system.factor() for system in systems))


def test_a_pivot_of_the_top_is_judged_by_what_the_workers_summed_into_it(runtime):
    """Each grid's rows sum to zero, so its last pivot is rounding noise."""
    system = System(grid_flow(20), runtime, stand_in_cluster([1, 1])[0])
    H = system.rng.uniform(0.5, 2, system.A.columns)
    diagonals = ReducedDiagonals(H, 1 / H, np.zeros(system.A.rows))
    assert [each.factor(diagonals, -1e-13, False) for each in (system.shared, system.local)] == [
        1,
        1,
    ]


def test_data_goes_once_and_the_diagonals_go_with_the_first_solves(runtime):
    cluster, workers = stand_in_cluster([1, 1, 1])
    system = System(linked_blocks(), runtime, cluster)
    loaded = cluster.use()
    for _ in range(2):
        system.factor(ahead=2)
        system.solve()
    methods = [method for address, method, _ in workers.calls if address == "w1"]
    assert methods == ["load", *["begin", "end"] * 4]
    assert (loaded.round_trips, cluster.use().round_trips) == (1, 9)
    # Each piece has its own columns of A, and of the few that link the blocks its own rows.
    pieces = [arguments[1] for _, method, arguments in workers.calls if method == "load"]
    assert sum(piece.A.nonzeros for piece in pieces) < 1.05 * system.A.nonzeros


def test_without_a_top_a_solve_is_one_round_trip(runtime):
    cluster, _ = stand_in_cluster([1, 1])
    system = System(linked_blocks(linking_rows=0, linking_columns=0), runtime, cluster)
    system.factor()
    system.solve()
    assert (cluster.use().round_trips, cluster.use().top_share) == (3, 0)


def test_large_schur_complements_come_a_few_at_a_time(runtime, monkeypatch):
    monkeypatch.setattr(forecast, "WAVE_BYTES", 0)
    monkeypatch.setattr(forecast.Part, "memory", 0)
    cluster, workers = stand_in_cluster([1, 1, 1])
    System(linked_blocks(), runtime, cluster).factor()
    assert [address for address, method, _ in workers.calls if method == "complement"] == [
        "w1",
        "w2",
    ]


@pytest.mark.parametrize("first", range(21))
@pytest.mark.parametrize("gap", [None, 1, 4, 6])
def test_any_call_may_be_lost_and_another_during_the_recovery(runtime, first, gap):
    lost = {first, first + (gap or 0)}
    cluster, _ = stand_in_cluster([1] * 4, fails=lost.__contains__)
    system = System(linked_blocks(8, 12, 0.3), runtime, cluster)
    for _ in range(2):
        system.factor()
        system.solve()
    assert 1 <= cluster.use().lost_workers <= len(lost)


def test_a_lost_share_is_spread_over_the_others_which_keep_their_own(runtime):
    cluster, workers = stand_in_cluster([1] * 4)
    system = System(linked_blocks(24, 12, 0.3), runtime, cluster)
    system.factor()
    workers.kill(workers.workers[1])
    workers.calls.clear()
    system.solve()
    loads = {
        arguments[0]: address for address, method, arguments in workers.calls if method == "load"
    }
    assert sorted(loads.values()) == ["w0", "w2", "w3"]
    factored = {given[0] for _, method, given in workers.calls if method == "begin" and given[1]}
    assert factored == set(loads)


def test_a_loss_that_the_others_have_no_room_for_is_an_error(runtime):
    cluster, workers = stand_in_cluster([1, 1])
    system = System(linked_blocks(), runtime, cluster)
    workers.kill(workers.workers[0])
    workers.workers[1].free_bytes = 0
    with pytest.raises(
        MemoryError, match="after the loss of a worker, the worker at w1 would need"
    ):
        system.factor()


def test_a_share_that_kills_every_worker_is_given_up(runtime):
    cluster, workers = stand_in_cluster([1, 1])
    system = System(linked_blocks(), runtime, cluster)
    workers.fails, workers.forget = lambda number: True, lambda worker: None
    with pytest.raises(ConnectionError, match=f"lost {MOST_LOSSES} times in one step"):
        system.factor()


def test_the_workers_hold_one_factor_at_a_time_and_an_earlier_one_comes_back(runtime):
    cluster, workers = stand_in_cluster([1, 1])
    first = System(linked_blocks(), runtime, cluster)
    first.factor()
    second = System(grid_flow(15), runtime, cluster)
    for step in (second.factor, first.solve, second.solve):
        step()
        assert [len(host._shares) for host in workers.hosts.values()] == [1, 1]


def test_a_host_may_be_collected_under_the_lock_that_its_threads_need_to_end():
    hosts = [host.Host(3)]
    (team := hosts[0]._runtime.team).start()

    def collect():
        with blas._lock:
            hosts.clear()

    (collector := threading.Thread(target=collect, daemon=True)).start()
    collector.join(20)
    assert not collector.is_alive()
    team.close()
