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
from pdq._cluster.cutting.forecast import TEN_GIGABIT, Forecast, Network, driver_bytes
from pdq._cluster.exchange import Traffic
from pdq._cluster.factor import ClusterFactor
from pdq._kkt.local import LocalFactor
from pdq._ldl.analysis import SOLVES
from pdq._model import problem_of
from pdq._report.sharing import plan_of

CHECKED_WORKERS = (1, 2, 4, 8)
PROJECTED_WORKERS = (8, 64)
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

    @property
    def seam(self) -> float:
        """An iteration's time within it."""
        return self.factor + SOLVES * self.solve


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


def forecasts_of(name: str, counts: tuple[int, ...]) -> list[tuple[Forecast, float]]:
    """Each with the driver's memory."""
    problem, forecasts = problem_of(model_named(name)), []
    for workers in counts:
        plan = plan_of(problem, workers, threads=1)
        assert plan is not None
        forecast = plan[1].placements[0].forecast
        forecasts.append((forecast, driver_bytes(problem.A, plan[0], forecast)))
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


def check_and_project(name: str, network: Network, cores: int, turns: int) -> None:
    counts = tuple(sorted({*CHECKED_WORKERS, *PROJECTED_WORKERS}))
    forecasts = dict(zip(counts, apart(forecasts_of, name, counts), strict=True))
    # With more workers than cores, they would wait for each other.
    timed = [each for each in CHECKED_WORKERS if each <= cores]
    # The machine's speed drifts, so each solve on workers follows the one that predicts it.
    pairs = [
        {each: (timing_beside_others(name, each), apart(timing_of, name, each)) for each in timed}
        for _ in range(turns)
    ]
    alone = Timing(*np.median([turn[1][0] for turn in pairs], axis=0).tolist())
    whole = alone.seam + alone.rest
    click.echo(
        f"{name}: one core takes {whole:.2f} s an iteration, {alone.rest:.2f} s outside the seam"
    )
    for workers in CHECKED_WORKERS:
        forecast, own = forecasts[workers][0], [turn[workers] for turn in pairs if workers in turn]
        report = _traffic_ratios(forecast, own[0][1] if own else apart(timing_of, name, workers))
        if own:
            ratios = [
                CostModel(pace, forecasts[1][0]).seconds(forecast, network) / found.seam
                for pace, found in own
            ]
            report += f", seconds {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        click.echo(f"  {workers} workers, predicted over measured: {report}")
    network = network._replace(bytes_per_second=TEN_GIGABIT.bytes_per_second)
    for workers in PROJECTED_WORKERS:
        forecast, driver = forecasts[workers]
        gain = whole / (CostModel(alone, forecasts[1][0]).seconds(forecast, network) + alone.rest)
        memory = max((share.memory for share in forecast.shares), default=0)
        click.echo(
            f"  projected for {workers} machines, {len(forecast.shares)} used: {gain:.1f} times as "
            f"fast; {forecast.traffic() / 1e6:.0f} MB and {forecast.round_trips():.0f} round trips "
            f"an iteration; {memory / 1e6:,.0f} MB on a worker, {driver / 1e6:,.0f} on the driver"
        )


def _traffic_ratios(forecast: Forecast, found: Timing) -> str:
    solves = found.solves / found.factors
    traffic, trips = (found.factors * f(solves) for f in (forecast.traffic, forecast.round_trips))
    return f"bytes {traffic / found.traffic:.2f}, round trips {trips / found.round_trips:.2f}"
