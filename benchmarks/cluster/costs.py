"""Checks the cost model against measured solves, and projects it to more machines.

One process with one thread gives a model's seconds for a factorization and for a solve. The model
divides these as the cut divides the flops, nonzeros and rows, and adds the bytes and round trips.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import wraps
from itertools import product
from statistics import median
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
from pdq._cluster.forecast import TEN_GIGABIT, Forecast, Network, driver_bytes
from pdq._cluster.host import Host
from pdq._cluster.roster import Roster
from pdq._kkt.local import LocalFactor
from pdq._ldl.analysis import SOLVES
from pdq._model import problem_of
from pdq._runtime import Stopper

CHECKED_WORKERS = (1, 2, 4, 8)
PROJECTED_WORKERS = (8, 64)
# Entries of the messages that time the network: a trip's latency, and then its rate.
PROBES = ((1, 300), (2_000_000, 15))
# In double precision, every factorization and every solve of a model costs the same.
ITERATIONS = 6
NO_NETWORK = Network(0.0, 0.0, np.inf)


class Timing(NamedTuple):
    """The seconds are medians, which leave out the first touch of memory.

    `rest` is an iteration's time outside the seam. The traffic is that of all the calls.
    """

    factor: float
    solve: float
    rest: float
    factors: int
    solves: int
    traffic: int
    round_trips: int


def timing_of(name: str, workers: int) -> Timing:
    """In double precision throughout, with one thread in the driver."""
    seconds: dict[str, list[float]] = {"factor": [], "solve": []}
    ahead, loaded, marks = list[int](), list[Traffic](), list[float]()

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(method)
        def call(self: Any, *arguments: Any) -> Any:
            loaded.append(replace(self._link.traffic) if workers else Traffic())
            ahead.extend(len(vectors) for vectors in arguments[3:])
            began, answer = time.perf_counter(), method(self, *arguments)
            seconds[method.__name__].append(time.perf_counter() - began)
            return answer

        return call

    def mark(iteration: pdq.Iteration) -> None:
        marks.append(iteration.seconds - sum(map(sum, seconds.values())))

    with cluster(workers) as client:
        for kind, method in product((LocalFactor, ClusterFactor), seconds):
            setattr(kind, method, timed(getattr(kind, method)))
        settings = {"scheduler": client, "threads": 1, "factorization": "supernodal"}
        result = pdq.solve(model_named(name), max_iterations=ITERATIONS, callback=mark, **settings)
    use, solve = result.cluster or Traffic(), median(seconds["solve"])
    return Timing(
        median(np.array(seconds["factor"]) - solve * np.array(ahead)),
        solve,
        median(np.diff(marks)),
        len(ahead),
        len(seconds["solve"]) + sum(ahead),
        use.bytes_sent + use.bytes_received - loaded[0].bytes_sent - loaded[0].bytes_received,
        use.round_trips - loaded[0].round_trips,
    )


def timing_beside_others(name: str, processes: int) -> Timing:
    """Processes on one machine slow each other, as those on separate machines would not."""
    with ThreadPoolExecutor(processes) as threads:
        return next(threads.map(lambda _: apart(timing_of, name, 0), range(processes)))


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
        self._scales = alone.factor / modelled.factor, alone.solve / modelled.solve

    def seconds(self, forecast: Forecast, network: Network) -> float:
        """Of a factorization and four solves."""
        threads = [1] * len(forecast.shares)
        work, total = (forecast.costs(threads, 1, each) for each in (NO_NETWORK, network))
        factor = total.factor + (self._scales[0] - 1) * work.factor
        solve = total.solve + (self._scales[1] - 1) * work.solve
        return factor + SOLVES * solve


def check_and_project(name: str, network: Network, cores: int) -> None:
    counts = tuple(sorted({*CHECKED_WORKERS, *PROJECTED_WORKERS}))
    forecasts = dict(zip(counts, apart(forecasts_of, name, counts), strict=True))
    # With more workers than cores, they would wait for each other.
    paces = {each: timing_beside_others(name, each) for each in CHECKED_WORKERS if each <= cores}
    models = {each: CostModel(pace, forecasts[1][0]) for each, pace in paces.items()}
    rest, whole = paces[1].rest, paces[1].factor + SOLVES * paces[1].solve + paces[1].rest
    click.echo(f"{name}: one core takes {whole:.2f} s an iteration, {rest:.2f} s outside the seam")
    for workers in CHECKED_WORKERS:
        forecast, found = forecasts[workers][0], apart(timing_of, name, workers)
        each = found.solves / found.factors
        traffic, trips = (found.factors * f(each) for f in (forecast.traffic, forecast.round_trips))
        ratios = {"bytes": traffic / found.traffic, "round trips": trips / found.round_trips}
        if workers in models:
            predicted = models[workers].seconds(forecast, network)
            ratios["seconds"] = predicted / (found.factor + SOLVES * found.solve)
        listed = ", ".join(f"{what} {ratio:.2f}" for what, ratio in ratios.items())
        click.echo(f"  {workers} workers, predicted over measured: {listed}")
    network = network._replace(bytes_per_second=TEN_GIGABIT.bytes_per_second)
    for workers in PROJECTED_WORKERS:
        forecast, driver = forecasts[workers]
        gain = whole / (models[1].seconds(forecast, network) + rest)
        memory = max((share.memory for share in forecast.shares), default=0)
        click.echo(
            f"  projected for {workers} machines, {len(forecast.shares)} used: {gain:.1f} times as "
            f"fast; {forecast.traffic() / 1e6:.0f} MB and {forecast.round_trips():.0f} round trips "
            f"an iteration; {memory / 1e6:,.0f} MB on a worker, {driver / 1e6:,.0f} on the driver"
        )
