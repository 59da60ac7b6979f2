"""`python -m benchmarks.conflicts` has HiGHS verify pdq's conflicts, and find its own."""

import time
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import click
import highspy
import numpy as np

import pdq
from benchmarks.comparison.cases import cases_in, read_quietly
from benchmarks.comparison.simplex import DUAL, PRIMAL, highs_from_basis, highs_with
from generators.disguises import changed

BOUNDS = ("row_lower", "row_upper", "col_lower", "col_upper")
BY_ITSELF = "by itself"


class Found(NamedTuple):
    """A member is one bound of a row or a column."""

    members: int
    seconds: float
    is_irreducible: bool

    def __str__(self) -> str:
        remark = "" if self.is_irreducible else "unfinished"
        return f"{self.members:6d} {self.seconds:7.3f} s {remark:10}"


def without_each_member(model: pdq.Model) -> Iterator[pdq.Model]:
    for name in BOUNDS:
        for k in np.flatnonzero(np.isfinite(getattr(model, name))):
            bounds = getattr(model, name).copy()
            bounds[k] = -np.inf if name.endswith("lower") else np.inf
            yield changed(model, **{name: bounds})


def highs_finds(model: pdq.Model, status: str) -> str | None:
    """The first way in which HiGHS gives this status, if any does.

    Without a member whose multiplier is tiny, the feasible points lie very far out. HiGHS may then
    find none by itself.
    """
    for presolve, strategy in product(("on", "off"), (DUAL, PRIMAL)):
        highs = highs_with(model)
        highs.setOptionValue("presolve", presolve)
        highs.setOptionValue("simplex_strategy", strategy)
        highs.run()
        if _status_of(highs) == status:
            return BY_ITSELF
    basis = pdq.solve(model, crossover=True).basis if status == "optimal" else None
    is_confirmed = basis is not None and _status_of(highs_from_basis(model, basis)) == status
    return "from pdq's basis" if is_confirmed else None


def verdicts(conflict: pdq.Model) -> Counter[str | None]:
    """On the subset, which must be infeasible, and on each smaller one, which must not."""
    smaller = (highs_finds(each, "optimal") for each in without_each_member(conflict))
    return Counter([highs_finds(conflict, "infeasible"), *smaller])


def _status_of(highs: Any) -> str:
    return str(highs.modelStatusToString(highs.getModelStatus()).lower())


def highs_conflict(model: pdq.Model, time_limit: float) -> Found:
    """By its elastic filter and then its deletion filter, the quickest way that is irreducible."""
    library: Any = highspy
    highs, strategies = highs_with(model), library.IisStrategy
    strategy = int(strategies.kIisStrategyFromLp) | int(strategies.kIisStrategyIrreducible)
    options = {"presolve": "choose", "iis_strategy": strategy, "iis_time_limit": time_limit}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    started = time.perf_counter()
    highs.run()
    status, found = highs.getIis()
    seconds, kinds = time.perf_counter() - started, library.IisBoundStatus
    sides = {int(kinds.kIisBoundStatusLower): 1, int(kinds.kIisBoundStatusUpper): 1}
    sides[int(kinds.kIisBoundStatusBoxed)] = 2
    members = sum(sides.get(int(kind), 0) for kind in (*found.row_bound_, *found.col_bound_))
    return Found(
        members, seconds, status == library.HighsStatus.kOk and found.valid_ and members > 0
    )


@click.command()
@click.argument("folder", default="infeasible", type=click.Path(path_type=Path))
@click.option("--time-limit", default=60.0, show_default=True, help="Seconds for each search.")
def main(folder: Path, time_limit: float) -> None:
    """Report the members and the time, of pdq and then of HiGHS, on each model in FOLDER."""
    pairs, faults = [], 0
    for case in cases_in(folder):
        model = read_quietly(case.path)
        try:
            started = time.perf_counter()
            conflict = pdq.iis(model, time_limit=time_limit)
        except pdq.InputError as error:
            click.echo(f"{case.name:10} {error}")
            continue
        seconds = time.perf_counter() - started
        members = sum(np.isfinite(getattr(conflict.model, name)).sum() for name in BOUNDS)
        pair = Found(members, seconds, conflict.irreducible), highs_conflict(model, time_limit)
        found = verdicts(conflict.model)
        checks = ", ".join(f"{count} {way or 'NOT CONFIRMED'}" for way, count in found.items())
        click.echo(f"{case.name:10} {pair[0]} {pair[1]} HiGHS confirms {checks}")
        pairs.append(pair)
        faults += None in found
    ours, theirs = (sum(pair[k].is_irreducible for pair in pairs) for k in (0, 1))
    click.echo(f"irreducible, of {len(pairs)}: pdq {ours}, HiGHS {theirs}; {faults} not verified")
    if both := [pair for pair in pairs if all(each.is_irreducible for each in pair)]:
        size = geometric_mean(peer.members / own.members for own, peer in both)
        speed = geometric_mean(peer.seconds / own.seconds for own, peer in both)
        click.echo(
            f"on {len(both)}, HiGHS has {size:.2f} times the members and {speed:.2f} the time"
        )
    raise SystemExit(faults > 0)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.conflicts")
