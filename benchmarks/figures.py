"""`python -m benchmarks.figures` measures the factorization, the reader and dense columns."""

import time
from pathlib import Path

import click

from benchmarks.cases import DATA, find_cases, find_model
from benchmarks.measure import Run, measure
from benchmarks.solvers import SOLVERS, Limits
from benchmarks.verdicts import judge

LIMITS = Limits(seconds=600.0)
READ_REPEATS = 5


def factorization() -> None:
    path = find_model(DATA / "netlib", "dfl001")
    auto, qdldl = (_solved(solver, path).seconds for solver in ("pdq", "pdq-qdldl"))
    assert auto is not None
    assert qdldl is not None
    click.echo(f"dfl001: auto {auto:.2f} s, qdldl {qdldl:.2f} s; ratio {qdldl / auto:.1f}")


def reading() -> None:
    path = find_model(DATA / "large", "dbic1")
    ours, theirs = (_best_read_seconds(solver, path) for solver in ("pdq", "highs-ipx"))
    click.echo(
        f"reading dbic1: pdq {ours:.3f} s, highspy {theirs:.3f} s; ratio {theirs / ours:.1f}"
    )


def memory() -> None:
    for folder, name in (("netlib", "fit2p"), ("large", "southern1")):
        run = _solved("pdq", find_model(DATA / folder, name))
        click.echo(f"{name}: peak memory {run.megabytes:.0f} MB")


FIGURES = {"factorization": factorization, "reading": reading, "memory": memory}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(FIGURES)))
def main(names: tuple[str, ...]) -> None:
    """Measure the named figures, or all three, on the models under $PDQ_DATA."""
    for name in names or FIGURES:
        FIGURES[name]()


def _solved(solver: str, path: Path) -> Run:
    (case,) = find_cases(path)
    run = measure(solver, path, LIMITS)
    verdict = judge(case, {solver: run}, LIMITS.seconds)[solver]
    if not verdict.solved:
        raise click.ClickException(f"{solver} on {case.name}: {verdict} (status {run.status})")
    return run


def _best_read_seconds(solver: str, path: Path) -> float:
    """The best of several reads, which leaves out imports and a cold disk."""
    times = []
    for _ in range(READ_REPEATS):
        start = time.perf_counter()
        SOLVERS[solver](path, LIMITS)
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.figures")
