"""`python -m benchmarks.vertices` measures what crossover adds to the time of a solve."""

from pathlib import Path
from statistics import geometric_mean

import click

import pdq
from benchmarks.comparison.cases import cases_in, read_quietly

# Each time is the best of at most this many turns, and of those that fit in these seconds.
TURNS = 3
SECONDS = 15


def best_results(model: pdq.Model, time_limit: float) -> tuple[pdq.Result, pdq.Result]:
    """Without crossover and with it, in alternate turns."""
    turns: list[list[pdq.Result]] = []
    while len(turns) < TURNS and sum(_seconds(each) for turn in turns for each in turn) < SECONDS:
        turns.append(
            [pdq.solve(model, crossover=on, time_limit=time_limit) for on in (False, True)]
        )
    plain, crossed = (min(results, key=_seconds) for results in zip(*turns, strict=True))
    return plain, crossed


def _seconds(result: pdq.Result) -> float:
    return result.times["total"]


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--time-limit", default=300.0, show_default=True, help="Seconds for each solve.")
def main(places: tuple[Path, ...], time_limit: float) -> None:
    """Solve every model in PLACES, which are folders or files, here or under $PDQ_DATA."""
    ratios, lacking = {}, 0
    for case in (case for place in places for case in cases_in(place)):
        plain, crossed = best_results(read_quietly(case.path), time_limit)
        ratios[case.name] = _seconds(crossed) / _seconds(plain)
        lacking += crossed.basis is None
        ending = f"{crossed.crossover_pivots} pivots" if crossed.basis else crossed.message
        click.echo(f"{case.name:20} {_seconds(plain):7.3f} s {ratios[case.name]:5.2f}  {ending}")
    worst = max(ratios, key=ratios.__getitem__)
    click.echo(
        f"with crossover, {geometric_mean(ratios.values()):.3f} times as long; at worst "
        f"{ratios[worst]:.2f}, on {worst}; {lacking} of {len(ratios)} without a basis"
    )
    raise SystemExit(lacking > 0)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.vertices")
