"""`python -m benchmarks.second_solves` times each LP again after eight changes to it."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import click
import numpy as np

import pdq
from benchmarks.comparison.cases import cases_in, read_quietly
from benchmarks.comparison.verdicts import OBJECTIVE_TOLERANCE
from generators.changes import CHANGES, KEEP_THE_OPTIMUM

# A second solve may take this many times the first, or the least seconds. It is slow from the last.
PATIENCE = 12
LEAST_SECONDS = 1.0
SLOW = 4
HALVES = {"tuning": slice(0, None, 2), "held-out": slice(1, None, 2), "all": slice(None)}


class SecondSolve(NamedTuple):
    """`ratio` is of its time to the first's. The `verdict` is answered, unanswered or wrong."""

    change: str
    ratio: float
    iterations: int
    is_rescued: bool
    verdict: str


def second_solves(
    model: pdq.Model, first: pdq.Result, changes: Iterable[str], threads: int | None
) -> Iterator[SecondSolve]:
    seconds = first.times["total"]
    for name in changes:
        again = CHANGES[name](model, first.x, np.random.default_rng(0))
        limit = max(PATIENCE * seconds, LEAST_SECONDS)
        result = pdq.solve(again, time_limit=limit, threads=threads)
        ratio, verdict = result.times["total"] / seconds, verdict_on(name, first, result)
        yield SecondSolve(name, ratio, result.iterations, is_rescued(result), verdict)


def is_rescued(result: pdq.Result) -> bool:
    return any("restarted" in it.action or "finished" in it.action for it in result.fallbacks)


def verdict_on(change: str, first: pdq.Result, second: pdq.Result) -> str:
    """A cap just below the optimum may be met within the check's allowances, so either status goes.

    A second goal may be unbounded.
    """
    if second.status not in ("optimal", "infeasible", "unbounded"):
        return "unanswered"
    is_right = second.status != "infeasible" or change == "barely-infeasible"
    if change in KEEP_THE_OPTIMUM:
        allowed = OBJECTIVE_TOLERANCE * max(abs(first.objective), 1.0)
        is_right = second.status == "optimal" and abs(second.objective - first.objective) <= allowed
    return "answered" if is_right else "wrong"


def summary(name: str, solves: list[SecondSolve]) -> str:
    counts = {
        f"over {SLOW} times": sum(each.ratio > SLOW for each in solves),
        "rescued": sum(each.is_rescued for each in solves),
        "unanswered": sum(each.verdict == "unanswered" for each in solves),
        "wrong": sum(each.verdict == "wrong" for each in solves),
    }
    told = ", ".join(f"{count} {what}" for what, count in counts.items())
    ratio = geometric_mean(each.ratio for each in solves)
    return f"{name:18} {ratio:4.2f} times the first solve; of {len(solves)}: {told}"


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--change", "changes", multiple=True, type=click.Choice(list(CHANGES)))
@click.option("--half", default="all", show_default=True, type=click.Choice(list(HALVES)))
@click.option("--threads", type=click.IntRange(1))
@click.option("--time-limit", default=300.0, show_default=True, help="For each first solve.")
def main(
    places: tuple[Path, ...],
    changes: tuple[str, ...],
    half: str,
    threads: int | None,
    time_limit: float,
) -> None:
    """PLACES are folders or files, here or under $PDQ_DATA. Every second model is held out.

    Each cell has a time over the first solve's, and the iterations. An r marks a restart or a
    finish by pivots, an exclamation mark no answer, and a W a wrong one.
    """
    solves: list[SecondSolve] = []
    for case in (case for place in places for case in cases_in(place)[HALVES[half]]):
        model = read_quietly(case.path)
        first = pdq.solve(model, time_limit=time_limit, threads=threads)
        if model.Q is not None or first.status != "optimal":
            click.echo(f"{case.name:20.20} is passed over: it is no LP with a known optimum")
            continue
        solves += (found := list(second_solves(model, first, changes or CHANGES, threads)))
        marks = {"answered": "", "unanswered": "!", "wrong": "W"}
        cells = (
            f"{it.ratio:5.1f} {str(it.iterations) + 'r' * it.is_rescued + marks[it.verdict]:5}"
            for it in found
        )
        seconds = first.times["total"]
        click.echo(f"{case.name:20.20}{seconds:6.2f} s {first.iterations:3} |{''.join(cells)}")
    if not solves:
        raise click.ClickException("no model had an optimum to start from")
    for name in changes or CHANGES:
        click.echo(summary(name, [each for each in solves if each.change == name]))
    click.echo(summary("all", solves))
    raise SystemExit(any(each.verdict != "answered" for each in solves))


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.second_solves")
