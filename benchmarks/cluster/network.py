"""Times the loopback, with the same calls as a solve makes."""

import time

import click
import numpy as np

from benchmarks.cluster.runs import cluster
from pdq._cluster.actors import Actors
from pdq._cluster.client import Connection
from pdq._cluster.cutting.forecast import Network
from pdq._cluster.exchange import Call, Exchange, Traffic
from pdq._cluster.host import Host
from pdq._cluster.roster import Roster
from pdq._runtime import Stopper

WORKERS = (1, 2, 4, 8)
# The kinds of trip take turns, so that a slow spell of the machine meets them all alike.
ROUNDS = 25
SMALL_TRIPS = 40
LARGE_ENTRIES = 2_000_000


def loopback() -> Network:
    """A call's cost is the driver's processor time. Wall time would count the workers' too, since
    here they share its cores.
    """
    with cluster(max(WORKERS)) as client:
        client.run(setattr, Host, "echo", staticmethod(np.asarray))
        actors = Actors(connection := Connection(client, Stopper()), click.echo)
        actors.give_to(present := Roster(connection, click.echo).present())

        def trip(workers: int, entries: int, repeats: int) -> tuple[float, float]:
            calls = [Call(worker, "echo", (np.ones(entries),)) for worker in present[:workers]]
            wall, busy = time.perf_counter(), time.process_time()
            for _ in range(repeats):
                list(Exchange(actors, Traffic(), calls))
            return (time.perf_counter() - wall) / repeats, (time.process_time() - busy) / repeats

        kinds = [*((each, 1, SMALL_TRIPS) for each in WORKERS), (2, LARGE_ENTRIES, 2)]
        wall, busy = np.median([[trip(*kind) for kind in kinds] for _ in range(ROUNDS)], axis=0).T
        actors.close()
    per_call = float(np.polyfit(WORKERS, busy[:-1], 1)[0])
    # Two workers each get the entries, and send them back.
    rate = 32 * LARGE_ENTRIES / (wall[-1] - wall[WORKERS.index(2)])
    return Network(float(wall[0]) - per_call, per_call, float(rate))
