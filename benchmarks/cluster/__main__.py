"""`python -m benchmarks.cluster` measures solves on worker processes, over the loopback."""

import os
from pathlib import Path

import click

import pdq
from benchmarks.cluster.costs import check_and_project
from benchmarks.cluster.network import loopback
from benchmarks.cluster.runs import Run, apart, cluster, difference, prediction, quiet_model_of, run
from benchmarks.comparison.cases import cases_in
from pdq._report.sharing import Sharing
from pdq._runtime import available_cores

AGREEMENT = 1e-7
# Those that take one process about 20 s or more.
SLOW = ("nug08-3rd", "nug20", "pds-100", "energy-2m", "4node-32768", "gbd", "rand2-10000", "lands")
SPLITTING = ("fome13", "rand1-10000", "energy")

names_argument = click.argument("names", nargs=-1)
workers_option = click.option("--workers", type=click.IntRange(1), default=4, show_default=True)


@click.group()
def main() -> None:
    """Workers have one thread. NAMES are models under $PDQ_DATA, or those that runs.py lists."""


@main.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(path_type=Path))
@workers_option
def answers(places: tuple[Path, ...], workers: int) -> None:
    """Compare the statuses and objectives with those of one process."""
    cases = [case for place in places for case in cases_in(place, with_stochastic=True)]
    differing, shared, worst = [], 0, 0.0
    with cluster(workers) as client:
        for case in cases:
            model = quiet_model_of(case)
            alone, ours = (_outcome(pdq.solve(model, scheduler=each)) for each in (None, client))
            gap = difference(alone[1], ours[1]) if alone[0] == "optimal" else 0.0
            worst, shared = max(worst, gap), shared + (ours[3] > 0)
            differing += [case.name] * (alone[0] != ours[0] or not gap <= AGREEMENT)
            click.echo(
                f"{case.name:24} {alone[0]:10} {ours[0]:10} {gap:7.0e}  iterations {alone[2]:3} "
                f"{ours[2]:3}  workers {ours[3]}"
            )
    click.echo(
        f"{len(cases) - len(differing)} of {len(cases)} agree, to {worst:.0e} at worst; "
        f"the workers shared {shared}"
    )
    if differing:
        raise click.ClickException(f"these differ: {', '.join(differing)}")


@main.command()
@names_argument
@click.option("--turns", type=click.IntRange(1), default=2, show_default=True)
def speed(names: tuple[str, ...], turns: int) -> None:
    """Time two workers against one process with two threads. Each time is the mean of its turns."""
    for name in names or SLOW:
        pairs = [[apart(run, name, each, threads=2) for each in (0, 2)] for _ in range(turns)]
        alone, shared = (sum(pair[k].seconds for pair in pairs) / turns for k in (0, 1))
        _require_agreement(name, *pairs[0])
        first, last = pairs[0]
        assert last.use is not None
        click.echo(
            f"{name:12} one process {alone:5.1f} s, two workers {shared:5.1f} s; ratio "
            f"{shared / alone:.2f}; iterations {first.iterations} and {last.iterations}; top "
            f"{last.use.top_share:.0%}; {last.use.round_trips} round trips, "
            f"{(last.use.bytes_sent + last.use.bytes_received) / 1e9:.2f} GB"
        )


@main.command()
@names_argument
@workers_option
def memory(names: tuple[str, ...], workers: int) -> None:
    """Measure each process's peak memory, beside what `pdq info --workers` predicts."""
    for name in names or SPLITTING:
        alone, shared = (apart(run, name, each) for each in (0, workers))
        _require_agreement(name, alone, shared)
        _show_memory(name, shared, apart(prediction, name, workers))
        click.echo(f"  one process alone: {alone.driver_megabytes:,.0f} MB")


@main.command()
@click.argument("name", default="regions")
@workers_option
@click.option("--gigabytes", type=float, default=2.0, show_default=True)
def cap(name: str, workers: int, gigabytes: float) -> None:
    """Solve under a limit on each process's address space, which one process alone exceeds."""
    # glibc would reserve 64 MB of addresses for each of Dask's many threads, and use none of them.
    os.environ["MALLOC_ARENA_MAX"] = "2"
    try:
        apart(run, name, 0, int(1e9 * gigabytes))
    except MemoryError as error:
        click.echo(f"one process: {error}")
    else:
        raise click.ClickException("one process was not refused")
    shared = apart(run, name, workers, int(1e9 * gigabytes))
    click.echo(f"{workers} workers: {shared.status} in {shared.seconds:.0f} s")
    _show_memory(name, shared, apart(prediction, name, workers))
    _require_agreement(name, alone := apart(run, name, 0), shared)
    click.echo(
        f"one process without the limit: {alone.seconds:.0f} s and {alone.driver_megabytes:,.0f} "
        f"MB; the objectives agree to {difference(alone.objective, shared.objective):.0e}"
    )


@main.command()
@names_argument
@click.option("--turns", type=click.IntRange(1), default=5, show_default=True)
def costs(names: tuple[str, ...], turns: int) -> None:
    """Check the cost model, and project it to 8 and 64 machines."""
    network = apart(loopback)
    click.echo(
        f"loopback: a round trip takes {1e3 * network.latency:.2f} ms and "
        f"{1e3 * network.seconds_per_call:.2f} ms a worker; "
        f"{network.bytes_per_second / 1e9:.2f} GB/s"
    )
    for name in names or (*SPLITTING, "pds-100", "regions-64"):
        check_and_project(name, network, available_cores(), turns)


def _outcome(result: pdq.Result) -> tuple[str, float, int, int]:
    workers = result.cluster.workers if result.cluster else 0
    return result.status, result.objective, result.iterations, workers


def _require_agreement(name: str, alone: Run, shared: Run) -> None:
    gap = difference(alone.objective, shared.objective)
    if {alone.status, shared.status} != {"optimal"} or not gap <= AGREEMENT:
        raise click.ClickException(f"{name}: {alone.status} and {shared.status}, {gap:.0e} apart")


def _show_memory(name: str, shared: Run, predicted: Sharing) -> None:
    assert shared.use is not None
    driver, *workers = (each.memory_bytes / 1e6 for each in predicted.processes)
    click.echo(
        f"{name}: {shared.nonzeros:,} in L, of which the fullest process has "
        f"{shared.use.largest_share:.1%}\n"
        f"  the fullest worker: {max(shared.worker_megabytes):,.0f} MB, predicted "
        f"{max(workers, default=0):,.0f}\n"
        f"  the driver: {shared.driver_megabytes:,.0f} MB, predicted {driver:,.0f}"
    )


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.cluster")
