"""Checks the cost model against measured solves, and projects it to more machines.

One process with one thread gives a model's seconds for a factorization and for a solve. The model
divides these as the cut divides the flops, nonzeros and rows, and adds the bytes and round trips.
"""

import time
from collections import Counter
from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

import click
import numpy as np

import pdq
from benchmarks.cluster.runs import apart, cluster, model_named
from pdq._api.sharing import plan_of
from pdq._cluster.actors import Actors
from pdq._cluster.client import Connection
from pdq._cluster.exchange import Call, Exchange, Traffic
from pdq._cluster.factor import ClusterFactor
from pdq._cluster.forecast import SOLVES, TEN_GIGABIT, Forecast, Network, driver_bytes
from pdq._cluster.host import Host
from pdq._cluster.roster import Roster
from pdq._kkt.local import LocalFactor
from pdq._model import problem_of
from pdq._runtime import Stopper

CHECKED_WORKERS = (1, 2, 4, 8)
PROJECTED_WORKERS = (1, 8, 64)
# Entries of the messages that time the network: a trip's latency, and then its rate.
PROBES = ((1, 300), (2_000_000, 15))
# In double precision, every factorization and every solve of a model costs the same.
ITERATIONS = 6
NO_NETWORK = Network(0.0, 0.0, np.inf)


class Timing(NamedTuple):
    """`seam` is the time in all the factorizations and solves, and `rest` that outside them."""

    factors: int
    solves: int
    factor_seconds: float
    seam: float
    rest: float
    traffic: int
    round_trips: int


def timing_of(name: str, workers: int) -> Timing:
    """In double precision throughout, with one thread in the driver."""
    seconds, counts, marks = dict.fromkeys(("factor", "solve"), 0.0), Counter[str](), []

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(method)
        def call(self: Any, *arguments: Any) -> Any:
            link, kind = getattr(self, "_link", None), method.__name__
            marks.append(vars(link.traffic).copy() if link else vars(Traffic()))
            began, answer = time.perf_counter(), method(self, *arguments)
            seconds[kind] += time.perf_counter() - began
            counts.update({kind: 1} | ({"solve": len(arguments[3])} if kind == "factor" else {}))
            return answer

        return call

    with cluster(workers) as client:
        for kind in (LocalFactor, ClusterFactor):
            for method in seconds:
                setattr(kind, method, timed(getattr(kind, method)))
        settings = {"scheduler": client, "threads": 1, "factorization": "supernodal"}
        result = pdq.solve(model_named(name), max_iterations=ITERATIONS, **settings)
    seam, use = sum(seconds.values()), vars(result.cluster or Traffic())
    sent, received, trips = (
        use[key] - marks[0][key] for key in ("bytes_sent", "bytes_received", "round_trips")
    )
    rest = result.times["iterate"] - seam
    return Timing(
        counts["factor"],
        counts["solve"],
        seconds["factor"],
        seam,
        rest,
        sent + received,
        trips,
    )


def loopback() -> Network:
    """From the same calls as a solve makes, to one worker and to two."""
    with cluster(2) as client:
        client.run(setattr, Host, "echo", staticmethod(np.asarray))
        actors = Actors(connection := Connection(client, Stopper()), click.echo)
        actors.give_to(present := Roster(connection, click.echo).present())

        def trip(count: int, size: int, turns: int) -> float:
            calls = [Call(worker, "echo", (np.ones(size),)) for worker in present[:count]]
            began = time.perf_counter()
            for _ in range(turns):
                list(Exchange(actors, Traffic(), calls))
            return (time.perf_counter() - began) / turns

        one, two, large = trip(1, *PROBES[0]), trip(2, *PROBES[0]), trip(2, *PROBES[1])
        actors.close()
    return Network(max(2 * one - two, 0.0), two - one, 32 * PROBES[1][0] / (large - two))


def forecasts_of(name: str, counts: tuple[int, ...]) -> list[tuple[Forecast, float]]:
    """Each with the driver's memory."""
    problem, forecasts = problem_of(model_named(name)), []
    for workers in counts:
        planned = plan_of(problem, workers, threads=1)
        assert planned is not None
        forecast = planned.options.placements[0].forecast
        forecasts.append((forecast, driver_bytes(problem.A, planned.A, forecast)))
    return forecasts


class CostModel:
    def __init__(self, alone: Timing, whole: Forecast) -> None:
        """`whole` is for one worker."""
        modelled = whole.costs([1], 1, NO_NETWORK)
        self._factor_scale = alone.factor_seconds / alone.factors / modelled.factor
        self._solve_scale = (alone.seam - alone.factor_seconds) / alone.solves / modelled.solve

    def seconds(self, forecast: Forecast, network: Network, factors: float, solves: float) -> float:
        threads = [1] * len(forecast.shares)
        work, total = (forecast.costs(threads, 1, each) for each in (NO_NETWORK, network))
        factor = total.factor + (self._factor_scale - 1) * work.factor
        solve = total.solve + (self._solve_scale - 1) * work.solve
        return factors * factor + solves * solve


def check_and_project(name: str, network: Network, cores: int) -> None:
    counts = tuple(sorted({*CHECKED_WORKERS, *PROJECTED_WORKERS}))
    forecasts = dict(zip(counts, apart(forecasts_of, name, counts), strict=True))
    alone = apart(timing_of, name, 0)
    model, rest = CostModel(alone, forecasts[1][0]), alone.rest / alone.factors
    solves = alone.solves / alone.factors
    click.echo(
        f"{name}: one thread takes {(alone.seam + alone.rest) / alone.factors:.2f} s an "
        f"iteration, {rest:.2f} s of it outside the factorization and its {solves:.1f} solves"
    )
    for workers in CHECKED_WORKERS:
        forecast, found = forecasts[workers][0], apart(timing_of, name, workers)
        each = found.solves / found.factors
        traffic, trips = (found.factors * f(each) for f in (forecast.traffic, forecast.round_trips))
        # With more workers than cores, they wait for each other.
        seconds = model.seconds(forecast, network, found.factors, found.solves)
        click.echo(
            f"  {workers} workers, predicted over measured: bytes {traffic / found.traffic:.2f}, "
            f"round trips {trips / found.round_trips:.2f}"
            + (f", seconds {seconds / found.seam:.2f}" if workers <= cores else "")
        )
    for workers in PROJECTED_WORKERS[1:]:
        forecast, driver = forecasts[workers]
        shared = model.seconds(forecast, TEN_GIGABIT, 1, SOLVES) + rest
        gain = (model.seconds(forecasts[1][0], NO_NETWORK, 1, SOLVES) + rest) / shared
        memory = max((share.memory for share in forecast.shares), default=0)
        click.echo(
            f"  projected for {workers} machines, {len(forecast.shares)} used: {gain:.1f} times as "
            f"fast; {forecast.traffic() / 1e6:.0f} MB and {forecast.round_trips():.0f} round trips "
            f"an iteration; {memory / 1e6:,.0f} MB on a worker, {driver / 1e6:,.0f} on the driver"
        )
