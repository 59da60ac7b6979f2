"""The models and the clusters, and solves that each have new processes of their own."""

import os
import resource
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import click
import psutil

import pdq
from benchmarks.comparison.cases import Case, cases_in
from benchmarks.comparison.measure import peak_megabytes
from benchmarks.comparison.sources import model_of
from generators.energy import COLUMNS_PER_PERIOD, energy_model
from generators.regions import regions_model
from pdq._report.sharing import Sharing, predict_sharing
from pdq._result import ClusterUse

GENERATED: dict[str, Callable[[], pdq.Model]] = {
    "energy": partial(energy_model, 10**6 // COLUMNS_PER_PERIOD),
    "energy-2m": partial(energy_model, 2 * 10**6 // COLUMNS_PER_PERIOD),
    "regions": partial(regions_model, 24, 7000),
    "regions-64": partial(regions_model, 64, 3500),
}
FOLDERS = ("large", "heavy", "stochastic", "netlib")

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Run:
    """Memory is how far a process's peak rose above what it had before it got the model."""

    status: str
    objective: float
    iterations: int
    seconds: float
    nonzeros: int
    use: ClusterUse | None
    driver_megabytes: float
    worker_megabytes: list[float]


def quiet_model_of(case: Case) -> pdq.Model:
    with warnings.catch_warnings(action="ignore", category=pdq.ReadWarning):
        return model_of(case.source)


def model_named(name: str) -> pdq.Model:
    """Of two with one name, the later."""
    if name in GENERATED:
        return GENERATED[name]()
    for folder in FOLDERS:
        if found := [case for case in cases_in(Path(folder), True) if case.name == name]:
            return quiet_model_of(found[-1])
    raise click.ClickException(f"no model is called {name}")


@contextmanager
def cluster(workers: int) -> Iterator[Any]:
    """A client of so many one-thread processes that have loaded pdq; None for none."""
    if not workers:
        yield None
        return
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 40}
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, memory_limit=0, **options) as local,
        Client(local) as client,
    ):
        pdq.solve(regions_model(workers, 400), scheduler=client)
        yield client


def apart(work: Callable[..., Answer], *arguments: Any, **keywords: Any) -> Answer:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments, **keywords).result()


def run(name: str, workers: int, cap: int | None = None, **settings: Any) -> Run:
    """`cap` is on the address space of each process, in bytes, as `ulimit -v` sets it."""
    if cap is not None:
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    with cluster(workers) as client:
        before = client.run(_megabytes_now) if client else {}
        own_before = _megabytes_now()
        result = pdq.solve(model_named(name), scheduler=client, **settings)
        peaks = client.run(peak_megabytes) if client else {}
    return Run(
        result.status,
        result.objective,
        result.iterations,
        result.times["total"],
        result.factor_nonzeros,
        result.cluster,
        peak_megabytes() - own_before,
        [peaks[address] - before[address] for address in sorted(peaks)],
    )


def prediction(name: str, workers: int) -> Sharing:
    return predict_sharing(model_named(name), workers)


def difference(one: float, other: float) -> float:
    return abs(one - other) / max(abs(one), abs(other), 1.0)


def _megabytes_now() -> float:
    return float(psutil.Process(os.getpid()).memory_info().rss / 1e6)
