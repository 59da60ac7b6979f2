"""Whole solves, on worker processes."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import scipy.sparse as sp
from clusters import QUIET_DASK, leftovers, local_client

import pdq
from generators.energy import energy_model
from generators.splitting import grid_flow, linked_blocks, model_on
from pdq._driver import recovery
from pdq._driver.jobs.program import Program

pytestmark = QUIET_DASK
NEEDS_SIGNALS = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")


@pytest.fixture(scope="module")
def shared_client():
    with local_client(3, threads_per_worker=2) as client:
        yield client


@pytest.fixture
def client(shared_client):
    yield shared_client
    assert leftovers(shared_client) == []


def quadratic():
    A = linked_blocks()
    steps = sp.block_diag([grid_flow(60, 1)] * 12 + [grid_flow(4, 1)])
    return model_on(A, Q=steps @ steps.T)


def stochastic():
    rng = np.random.default_rng(0)
    first = pdq.Model(c=rng.uniform(1, 2, 5))
    second = pdq.Model(c=rng.uniform(3, 9, 12), A=np.eye(12), row_lower=0)
    scenarios = [{"row_lower": rng.uniform(5, 10, 12)} for _ in range(90)]
    return pdq.two_stage(first, second, T=rng.random((12, 5)), scenarios=scenarios)


def infeasible():
    model = model_on(grid_flow(20))
    model.row_lower = model.row_upper = model.row_upper + 0.01
    model.row_lower = model.row_upper = model.row_upper - model.row_upper.mean() + 0.01
    return model


def unbounded(Q=None):
    A = linked_blocks()
    model = model_on(sp.hstack([A, -A[:, :3] @ np.ones((3, 1))]), Q=Q)
    model.col_upper[[0, 1, 2, -1]], model.c[-1] = np.inf, -50
    return model


def unbounded_quadratic():
    steps = sp.block_diag([sp.csc_array((5, 1)), *[grid_flow(60, 1)] * 11, sp.csc_array((60, 1))])
    return unbounded(steps @ steps.T)


MODELS = {
    "blocks": (lambda: model_on(linked_blocks()), "optimal"),
    "grid": (lambda: model_on(grid_flow(25)), "optimal"),
    "energy": (lambda: energy_model(60), "optimal"),
    "quadratic": (quadratic, "optimal"),
    "stochastic": (stochastic, "optimal"),
    "infeasible": (infeasible, "infeasible"),
    "unbounded": (unbounded, "unbounded"),
    "unbounded quadratic": (unbounded_quadratic, "unbounded"),
}


def assert_same_answer(model, result, **settings):
    alone = pdq.solve(model, **settings)
    assert (result.status, result.backend) == (alone.status, "cluster")
    if alone.status == "optimal":
        assert result.objective == pytest.approx(alone.objective, rel=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_a_cluster_gives_the_answer_of_one_machine(client, name):
    build, status = MODELS[name]
    result = pdq.solve(model := build(), scheduler=client)
    assert result.status == status
    assert_same_answer(model, result)
    assert pdq.check(model, result)
    assert (result.cluster.workers, result.cluster.lost_workers) == (3, 0)
    assert result.cluster.round_trips > 2 * result.iterations


@pytest.mark.parametrize(
    "settings",
    [{"presolve": False, "ndense": 1}, {"regularization": "fixed"}, {"crossover": True}],
    ids=str,
)
def test_the_other_settings_still_hold(client, settings):
    result = pdq.solve(model := model_on(linked_blocks()), scheduler=client, **settings)
    assert_same_answer(model, result, **settings)
    assert (result.basis is not None) == ("crossover" in settings)


def test_the_homogeneous_form_sends_two_right_hand_sides_with_each_factor(client, monkeypatch):
    rows = [row for row in recovery.RUNS if row.start is not Program.start_presolved]
    monkeypatch.setattr(recovery, "RUNS", rows)
    result = pdq.solve(model := model_on(linked_blocks()), scheduler=client)
    assert_same_answer(model, result)
    # Its three solves would take six.
    assert result.cluster.round_trips < 5 * result.iterations


def test_no_process_holds_much_more_than_its_part_of_a_chain(client):
    result = pdq.solve(energy_model(300), scheduler=client)
    assert result.cluster.largest_share < 0.42
    assert result.cluster.top_share < 0.1


def test_a_tree_is_cut_between_its_scenarios(client):
    result = pdq.solve(stochastic(), scheduler=client)
    assert (result.ordering, result.cluster.largest_share) == ("tree", pytest.approx(1 / 3, 0.02))


@pytest.mark.parametrize("kind", ["address", "cluster"])
def test_an_address_or_a_cluster_will_do_for_a_client(client, kind):
    scheduler = client.cluster if kind == "cluster" else client.scheduler.address
    assert_same_answer(model := stochastic(), pdq.solve(model, scheduler=scheduler))
    assert len(client.cluster.scheduler.clients) == 2  # Dask keeps one for itself.


def test_workers_that_only_the_scheduler_may_reach_serve_too(client, monkeypatch):
    monkeypatch.setattr(client, "direct_to_workers", False)
    monkeypatch.setattr(client, "rpc", None)
    assert_same_answer(model := stochastic(), pdq.solve(model, scheduler=client))


def test_workers_may_be_threads_of_this_process():
    with local_client(2, processes=False, protocol="inproc://", host=None) as client:
        assert_same_answer(model := quadratic(), pdq.solve(model, scheduler=client))


def test_a_solver_starts_warm_on_a_cluster(client):
    solver = pdq.Solver(model_on(grid_flow(25)), scheduler=client)
    cold = solver.solve()
    solver.update(c=solver.model.c * np.linspace(1, 1.01, len(cold.x)))
    warm = solver.solve()
    assert_same_answer(solver.model, warm)
    assert warm.iterations < cold.iterations


def test_relax_takes_a_scheduler(client, capsys):
    shared, alone = (
        pdq.relax(infeasible(), scheduler=each, verbose=True) for each in (client, None)
    )
    assert shared.norm == pytest.approx(alone.norm, rel=1e-6)
    assert "3 of 3 workers share the factor" in capsys.readouterr().err


def test_two_solves_can_share_the_workers(client):
    models, results = [stochastic(), quadratic()], {}

    def solve(k):
        results[k] = pdq.solve(models[k], scheduler=client)

    threads = [threading.Thread(target=solve, args=(k,)) for k in range(2)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    for k, model in enumerate(models):
        assert_same_answer(model, results[k])


def test_the_log_says_when_a_model_does_not_split(client, capsys):
    rng = np.random.default_rng(0)
    result = pdq.solve(model_on(rng.random((60, 120))), scheduler=client, verbose=True)
    assert "this model does not split" in capsys.readouterr().err
    assert (result.status, result.backend) == ("optimal", "supernodal")
    assert (result.cluster.workers, result.cluster.round_trips) == (0, 0)


def test_a_result_pickles_without_its_client(client):
    result = pdq.solve(stochastic(), scheduler=client)
    assert pickle.loads(pickle.dumps(result)).cluster == result.cluster


def kill_at(iteration, pids):
    def callback(now):
        if now.number == iteration:
            for pid in pids:
                os.kill(pid, signal.SIGKILL)

    return callback


@NEEDS_SIGNALS
def test_killing_a_worker_in_mid_solve_gives_the_same_answer(capsys):
    model = energy_model(60)
    with local_client(3) as client:
        address, pid = client.run(os.getpid).popitem()
        result = pdq.solve(model, scheduler=client, callback=kill_at(4, [pid]), verbose=True)
        assert_same_answer(model, result)
        assert result.cluster.lost_workers == 1
        assert f"lost the worker at {address}" in capsys.readouterr().err
        # With no other left, the solve waits for Dask to start new ones.
        client.wait_for_workers(3)
        result = pdq.solve(
            model, scheduler=client, callback=kill_at(4, client.run(os.getpid).values())
        )
        assert_same_answer(model, result)
        assert result.cluster.lost_workers == 3
        client.wait_for_workers(3)
        assert leftovers(client) == []


def fail(iteration):
    if iteration.number == 2:
        raise ZeroDivisionError


def test_an_error_leaves_nothing_on_the_workers(client):
    with pytest.raises(ZeroDivisionError):
        pdq.solve(stochastic(), scheduler=client, callback=fail)


@pytest.fixture
def stuck(client):
    """A worker's third factorization lasts until it is told to stop."""

    install = """
import time
from pdq._cluster import host

def begin(self, *arguments, usual=host.Host.begin):
    self.factored = getattr(self, "factored", 0) + (arguments[1] is not None)
    while self.factored == 3:
        time.sleep(0.01)
        self._runtime.stopper.check()
    return usual(self, *arguments)

host.usual, host.Host.begin = host.Host.begin, begin
"""
    client.run(exec, install, {})
    yield
    client.run(exec, "from pdq._cluster import host; host.Host.begin = host.usual", {})


def test_the_time_limit_ends_the_workers_factorizations(client, stuck):
    result = pdq.solve(stochastic(), scheduler=client, time_limit=2)
    assert (result.status, result.iterations) == ("time_limit", 1)
    assert np.isfinite(result.objective)


def test_no_time_at_all_is_a_time_limit(client):
    assert pdq.solve(stochastic(), scheduler=client, time_limit=0).status == "time_limit"


@NEEDS_SIGNALS
def test_ctrl_c_ends_the_workers_factorizations(client, stuck, ctrl_c):
    def interrupt_soon(iteration):
        if iteration.number == 1:
            threading.Timer(0.2, signal.pthread_kill, (main, signal.SIGINT)).start()

    main = threading.get_ident()
    result = pdq.solve(stochastic(), scheduler=client, callback=interrupt_soon)
    assert (result.status, result.iterations) == ("interrupted", 1)


@NEEDS_SIGNALS
def test_a_driver_that_is_killed_leaves_nothing_on_the_workers(client, tmp_path):
    model_on(linked_blocks()).write(path := tmp_path / "model.mps")
    code = (
        "import os, sys, pdq; pdq.solve(pdq.read(sys.argv[1]), scheduler=sys.argv[2], "
        "callback=lambda now: now.number == 2 and os.kill(os.getpid(), 9))"
    )
    driver = subprocess.run([sys.executable, "-c", code, path, client.scheduler.address])
    assert driver.returncode == -signal.SIGKILL
    deadline = time.monotonic() + 30
    while leftovers(client) and time.monotonic() < deadline:
        time.sleep(0.05)


def test_a_worker_that_is_shutting_down_counts_as_lost():
    def begin_to_close(dask_worker):
        dask_worker.executors["actor"].shutdown(wait=False)

    def close_one(iteration):
        if iteration.number == 2:
            client.run(begin_to_close, workers=[min(client.nthreads())])

    with local_client(2) as client:
        result = pdq.solve(model := model_on(linked_blocks()), scheduler=client, callback=close_one)
    assert result.cluster.lost_workers == 1
    assert_same_answer(model, result)
