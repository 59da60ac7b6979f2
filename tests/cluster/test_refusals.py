"""What a cluster cannot do is said before the work starts."""

import re
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from clusters import QUIET_DASK, leftovers, local_client

import pdq
from generators.splitting import grid_flow, linked_blocks, model_on
from pdq._cluster import client as clients
from pdq._cluster import roster, system
from pdq._runtime import memory

pytestmark = QUIET_DASK

MODEL = model_on(linked_blocks())


@pytest.fixture(scope="module")
def client():
    with local_client(2) as client:
        yield client


def never(iteration):
    pytest.fail("the work began")


FAULTS = {
    "has no pdq": (
        "kept = sys.modules['pdq']; sys.modules['pdq'] = None",
        "sys.modules['pdq'] = kept",
    ),
    "has another package called pdq": (
        "kept = vars(pdq).pop('__version__')",
        "pdq.__version__ = kept",
    ),
    "has pdq version 0.0.7, but this process has": (
        "kept = pdq.__version__; pdq.__version__ = '0.0.7'",
        "pdq.__version__ = kept",
    ),
    "has another version of pdq": (
        "kept = versions.BUILD; versions.BUILD = ''",
        "versions.BUILD = kept",
    ),
    "has another version of pdq, under": (
        "kept = sys.modules[versions.__name__]; sys.modules[versions.__name__] = None; "
        "del pdq._cluster.versions",
        "sys.modules[versions.__name__] = pdq._cluster.versions = kept",
    ),
    r"would need [\d.]+ [kM]B of memory for its share of the factor, but has 1.0 kB": (
        "host.process_bytes, before = (lambda: 1000), host.process_bytes",
        "host.process_bytes = before",
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_worker_that_cannot_serve_is_named(client, message):
    address = max(client.nthreads())
    imports = "import sys, pdq; from pdq._cluster import host, versions; "
    harm, mend = FAULTS[message]
    client.run(exec, f"{imports}{harm}; sys.pdq_test = locals()", {}, workers=[address])
    try:
        with pytest.raises((pdq.InputError, MemoryError), match=f"worker at {address} {message}"):
            pdq.solve(model_on(grid_flow(60)), scheduler=client, callback=never)
    finally:
        client.run(exec, f"import sys; exec({mend!r}, sys.pdq_test)", {}, workers=[address])
    assert leftovers(client) == []


def test_dasks_own_memory_limit_counts(client):
    def limit(share, dask_worker):
        import psutil

        manager = dask_worker.memory_manager
        manager.memory_limit = share and int(psutil.Process().memory_info().rss / share)

    # The arcs of a random graph, whose factor fills in.
    rng, rows = np.random.default_rng(0), 8000
    ends = rng.integers(rows, size=2 * 6 * rows)
    arcs = sp.csc_array((np.ones(len(ends)), (ends, np.arange(len(ends)) // 2)))
    assert pdq.solve(MODEL, scheduler=client).status == "optimal"
    client.run(limit, 0.75)
    try:
        with pytest.raises(MemoryError, match=r"the worker at tcp://.* but has \d\d\.\d MB"):
            pdq.solve(
                model_on(sp.block_diag([arcs, arcs], "csc")), scheduler=client, callback=never
            )
    finally:
        client.run(limit, None)


def test_a_driver_without_room_for_the_top_says_so(client, monkeypatch):
    monkeypatch.setattr(system, "available_bytes", lambda: 1000)
    with pytest.raises(MemoryError, match=r"this process would need .* for the top of the factor"):
        pdq.solve(MODEL, scheduler=client, callback=never)


def test_a_model_that_does_not_split_goes_to_a_worker_if_the_driver_lacks_room(client, monkeypatch):
    model = model_on(linked_blocks(1, 400, 0.5))
    monkeypatch.setattr(system, "available_bytes", lambda: 5e5)
    result = pdq.solve(model, scheduler=client)
    assert (result.status, result.cluster.workers, result.cluster.top_share) == ("optimal", 1, 0)
    monkeypatch.setattr(system, "available_bytes", lambda: 0)
    with pytest.raises(MemoryError, match="this model does not split"):
        pdq.solve(model, scheduler=client)


def test_a_factor_too_large_for_one_machine_points_to_a_cluster(monkeypatch):
    monkeypatch.setattr(memory, "UNCHECKED_BYTES", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 1000)
    with pytest.raises(MemoryError, match=r"a factor with .* 'pdq info --workers N' .*--scheduler"):
        pdq.solve(MODEL)


def test_an_address_where_nothing_listens(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(clients, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(pdq.InputError, match=f"cannot reach the scheduler at {address}"):
            pdq.solve(MODEL, scheduler=address)


def test_a_cluster_without_workers_and_a_closed_client(monkeypatch):
    monkeypatch.setattr(roster, "PATIENCE_SECONDS", 0.1)
    with local_client(0) as client, pytest.raises(pdq.InputError, match="has no workers"):
        pdq.solve(MODEL, scheduler=client)
    with pytest.raises(pdq.InputError, match="client is closed"):
        pdq.solve(MODEL, scheduler=client)


@pytest.mark.parametrize("loss", ["workers", "scheduler"])
def test_losing_the_whole_cluster_is_an_error(loss, monkeypatch):
    monkeypatch.setattr(roster, "PATIENCE_SECONDS", 1)
    dask = pytest.importorskip("distributed.config").dask
    with dask.config.set({"distributed.comm.timeouts.connect": "2s"}), local_client(2) as client:

        def end(iteration):
            if iteration.number == 2:
                cluster = client.cluster
                cluster.scale(0)
                # Workers that are still closing could finish the solve.
                cluster.sync(cluster._correct_state)
                if loss == "scheduler":
                    cluster.sync(cluster.scheduler.close)

        with pytest.raises(ConnectionError, match=re.escape(client.scheduler.address)):
            pdq.solve(MODEL, scheduler=client, callback=end)


@pytest.mark.parametrize(
    "scheduler", ["", 8786, True, ThreadPoolExecutor(1)], ids=lambda each: type(each).__name__
)
def test_a_scheduler_is_a_client_or_an_address(scheduler):
    with pytest.raises(pdq.InputError, match="scheduler must be a Dask Client"):
        pdq.solve(MODEL, scheduler=scheduler)


def test_settings_that_exclude_a_scheduler(client):
    with pytest.raises(pdq.InputError, match="works on one machine only"):
        pdq.solve(MODEL, scheduler=client, factorization="pivoted")
    with pytest.raises(pdq.InputError, match="get_executor"):
        pdq.solve_many([MODEL], scheduler=client)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(pdq.InputError, match="`dask` extra"):
        pdq.solve(MODEL, scheduler="tcp://127.0.0.1:1")
