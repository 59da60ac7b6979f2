"""`python -m benchmarks.scenarios` measures what `python -m benchmarks stochastic` does not."""

import time
import warnings
from statistics import fmean

import click

import pdq
from benchmarks.comparison.cases import DATA
from benchmarks.comparison.measure import Run, measure
from benchmarks.comparison.solvers import Limits
from benchmarks.comparison.sources import Smps

FOLDER = DATA / "stochastic"
GROWN = ("wright/20", "wright/ssn", "wright/storm", "rand/rand1-10000", "cargo/4node-32768")
FEW, MANY = 1_000, 10_000
BUILT = ("storm/stormg2-1000", "pltexp/pltexpa-4-16", "phone/phone", "wright/lands")
# Linderoth, Shapiro and Wright's lower and upper estimates, each with its 95% half-width.
PUBLISHED = {
    "20": ((254298.57, 38.74), (254311.55, 5.56)),
    "ssn": ((9.84, 0.10), (9.913, 0.022)),
    "storm": ((15498657.8, 73.9), (15498739.41, 19.11)),
}

repeats_option = click.option("--repeats", default=3, show_default=True, type=click.IntRange(1))


@click.group()
def main() -> None:
    """Measure pdq on the stochastic programs under $PDQ_DATA."""
    if not FOLDER.is_dir():
        raise click.ClickException(f"there is no {FOLDER}: set PDQ_DATA")
    warnings.simplefilter("ignore", pdq.ReadWarning)


@main.command()
@repeats_option
def growth(repeats: int) -> None:
    """Time per iteration and peak memory, from 1,000 to 10,000 sampled scenarios.

    The times are means. A short solve can fall between a shared machine's slow spells, as a long
    one cannot, so best times would not be comparable.
    """
    for name in GROWN:
        runs: dict[int, list[Run]] = {FEW: [], MANY: []}
        for size in repeats * (FEW, FEW, MANY, FEW, FEW):
            runs[size].append(_solved(Smps(str(FOLDER / f"{name}.sto"), samples=size)))
        seconds = [fmean(map(_iteration_seconds, each)) for each in runs.values()]
        memory = [fmean(run.megabytes or 0.0 for run in each) for each in runs.values()]
        few, many = runs[FEW][0], runs[MANY][0]
        click.echo(
            f"{name:18} {seconds[0]:.4f} s to {seconds[1]:.4f} s, {seconds[1] / seconds[0]:4.1f} "
            f"times; {memory[0]:5.0f} MB to {memory[1]:5.0f} MB, {memory[1] / memory[0]:4.1f} "
            f"times; {few.iterations} and {many.iterations} iterations"
        )


@main.command()
@repeats_option
def building(repeats: int) -> None:
    """The time from the files to the model."""
    for name in BUILT:
        times = []
        for _ in range(repeats):
            start = time.perf_counter()
            columns = len(pdq.read(FOLDER / f"{name}.sto", relax_integers=True).c)
            times.append(time.perf_counter() - start)
        rates = f"{times[0] / columns * 1e6:.2f} s at first, {min(times) / columns * 1e6:.2f} s"
        click.echo(f"{name:20} {columns:10,} columns; a million take {rates} at best")


@main.command()
@click.option("--samples", default=1000, show_default=True, type=click.IntRange(1))
@click.option("--replications", default=10, show_default=True, type=click.IntRange(2))
@click.option("--seed", default=0, show_default=True, type=click.IntRange(0))
def intervals(samples: int, replications: int, seed: int) -> None:
    """Confidence intervals, and whether each overlaps the published one."""
    for name, published in PUBLISHED.items():
        start, path = time.perf_counter(), FOLDER / "wright" / f"{name}.sto"
        found = pdq.estimate(path, samples=samples, replications=replications, seed=seed)
        if found.bound is None or found.cost is None:
            raise click.ClickException(f"{name}: {found.message}")
        click.echo(f"{name}: {time.perf_counter() - start:.0f} s")
        for label, ours, (mean, half_width) in zip(
            ("bound", "cost"), (found.bound, found.cost), published, strict=True
        ):
            overlaps = abs(ours.mean - mean) <= ours.half_width + half_width
            relation = "overlaps" if overlaps else "MISSES"
            click.echo(f"  {label:5} {ours} {relation} {mean} +- {half_width}")


def _solved(source: Smps) -> Run:
    run = measure("pdq", source, Limits(seconds=3600))
    if run.status != "optimal":
        raise click.ClickException(f"{source.name} with {source.samples} samples: {run.status}")
    return run


def _iteration_seconds(run: Run) -> float:
    return run.times["iterate"] / (run.iterations or 1)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.scenarios")
