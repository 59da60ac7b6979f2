"""Dask clusters on this machine's loopback, and a stand-in for one."""

import pickle
from contextlib import contextmanager

import numpy as np
import pytest

from pdq._cluster.actors import WorkerLost
from pdq._cluster.exchange import Traffic
from pdq._cluster.host import Host
from pdq._cluster.roster import Worker
from pdq._cluster.shares import Link
from pdq._cluster.system import Cluster

LOOPBACK = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
# Dask leaves sockets and coroutines to the garbage collector.
QUIET_DASK = pytest.mark.filterwarnings(
    "ignore::ResourceWarning",
    "ignore::DeprecationWarning",
    "ignore::pytest.PytestUnraisableExceptionWarning",
)


@contextmanager
def local_client(workers, **options):
    """By default, each worker is a process with one thread."""
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": workers, "threads_per_worker": 1, "silence_logs": 50} | options
    with (
        distributed.LocalCluster(**LOOPBACK | options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def leftovers(client):
    """Whatever the scheduler or a worker still has of a solve."""

    def on_worker(dask_worker):
        import gc
        import threading

        held = [type(each).__name__ for each in gc.get_objects()]
        threads = [each.name for each in threading.enumerate() if each.name == "pdq"]
        return [*dask_worker.state.tasks, *threads, *{"Host", "Branch"}.intersection(held)]

    tasks = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.tasks))
    return [*tasks, *(each for left in client.run(on_worker).values() for each in left)]


class StandIns:
    """A roster and its actors, in this process. `fails` chooses the calls that are lost."""

    def __init__(self, threads, fails=lambda number: False):
        self.workers = [Worker(f"w{k}", each, np.inf, True) for k, each in enumerate(threads)]
        self.fails, self.calls, self.hosts = fails, [], {}

    def survey(self, avoided=()):
        return list(self.workers)

    present = survey

    def awaited(self, find):
        return find()

    def all_lost(self):
        return ConnectionError("all lost")

    def forget(self, worker):
        self.workers.remove(worker)

    def give_to(self, workers):
        for worker in workers:
            self.hosts.setdefault(worker, Host(worker.threads))

    def kill(self, worker):
        self.hosts[worker] = None

    def start(self, worker, method, *arguments):
        if self.fails(len(self.calls)):
            self.kill(worker)
        self.calls.append((worker.address, method, arguments))
        if (host := self.hosts[worker]) is None:
            return None
        return pickle.dumps(getattr(host, method)(*pickle.loads(pickle.dumps(arguments))))

    def reply(self, worker, call):
        if call is None:
            raise WorkerLost
        return pickle.loads(call)

    def dismiss(self, worker):
        del self.hosts[worker]


def stand_in_cluster(threads, **options):
    workers = StandIns(threads, **options)
    return Cluster(Link(workers, workers, lambda note: None, Traffic())), workers
