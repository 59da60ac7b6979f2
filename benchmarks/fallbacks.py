"""`python -m benchmarks.fallbacks` switches each fallback off, and counts what is lost."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple
from unittest import mock

import click
import numpy as np

import pdq
from benchmarks.comparison.cases import cases_in, read_quietly
from benchmarks.comparison.dirty import DirtyTrial
from benchmarks.comparison.real_units import RealUnitsTrial
from benchmarks.statuses import quadratic_trial, random_trial
from generators.changes import CHANGES
from pdq._driver import recovery

ANSWERS = ("optimal", "infeasible", "unbounded")
TIME_LIMIT = 10.0
PIVOTS = ("finished with the active-set method", "finished with the simplex method")


@contextmanager
def switched_off(*actions: str) -> Iterator[None]:
    runs = [row for row in recovery.RUNS if row.action not in actions]
    remedies = {
        trouble: [remedy for remedy in tried if remedy.action not in actions]
        for trouble, tried in recovery.REMEDIES.items()
    }
    with mock.patch.multiple(recovery, RUNS=runs, REMEDIES=remedies):
        yield


def models(folders: tuple[Path, ...], count: int) -> Iterator[pdq.Model]:
    for seed in range(count):
        yield from (trial(seed).model for trial in (DirtyTrial, random_trial, quadratic_trial))
        if seed % 4 == 0:
            yield RealUnitsTrial(seed // 4).model
    for case in (case for folder in folders for case in cases_in(folder)):
        yield (model := read_quietly(case.path))
        if model.Q is None and (first := solved(model)).status == "optimal":
            for change in CHANGES.values():
                yield change(model, first.x, np.random.default_rng(0))


def solved(model: pdq.Model) -> pdq.Result:
    return pdq.solve(model, threads=1, time_limit=TIME_LIMIT)


class Loss(NamedTuple):
    """Of an answer, as it is and where pivots are off too; and the time over that with it."""

    is_lost: bool
    is_lost_without_pivots: bool
    ratio: float


def losses_of(model: pdq.Model, result: pdq.Result) -> Iterator[tuple[str, Loss]]:
    """For each action that the solve took."""

    @cache
    def solved_without(*actions: str) -> pdq.Result:
        with switched_off(*actions):
            return solved(model)

    def is_lost(on: pdq.Result, off: pdq.Result) -> bool:
        return on.status in ANSWERS and off.status not in ANSWERS

    for action in {each.action for each in result.fallbacks}:
        off = solved_without(action)
        without_pivots = solved_without(*PIVOTS), solved_without(*sorted({action, *PIVOTS}))
        ratio = off.times["total"] / result.times["total"]
        yield action, Loss(is_lost(result, off), is_lost(*without_pivots), ratio)


def row_for(action: str, losses: list[Loss]) -> str:
    lost, lost_without_pivots, ratios = zip(*losses, strict=True)
    counts = f"{len(losses):7}{sum(lost):7}{sum(lost_without_pivots):11}"
    return f"{action:52}{counts}{geometric_mean(ratios):8.2f}{max(ratios):8.1f}"


@click.command()
@click.argument("folders", nargs=-1, type=click.Path(path_type=Path))
@click.option("--count", default=4000, show_default=True, help="How many seeds of each generator.")
def main(folders: tuple[Path, ...], count: int) -> None:
    """Solve small generated models, and the LPs of FOLDERS before and after each change.

    A model that takes a fallback is solved again without it. The table says how many then lose
    their answer, how many would on a model too large to pivot, and how their times change.
    """
    losses: dict[str, list[Loss]] = defaultdict(list)
    total = 0
    warnings.simplefilter("ignore")
    for model in models(folders, count):
        total += 1
        for action, loss in losses_of(model, solved(model)):
            losses[action].append(loss)
    heading = f"of {total} solves"
    click.echo(f"{heading:52}{'taken':>7}{'lost':>7}{'no pivots':>11}{'time':>8}{'worst':>8}")
    for action in sorted(losses):
        click.echo(row_for(action, losses[action]))


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.fallbacks")
