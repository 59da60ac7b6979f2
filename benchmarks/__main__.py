"""`python -m benchmarks FOLDER...` compares solvers on every model in the folders."""

from pathlib import Path

import click

from benchmarks.comparison import report
from benchmarks.comparison.cases import Case, cases_in
from benchmarks.comparison.measure import measure
from benchmarks.comparison.solvers import SOLVERS, Limits
from benchmarks.comparison.verdicts import judge

FOR_LPS = ("pdq", "highs-ipx", "highs-hipo", "highs-simplex", "piqp", "clarabel")
FOR_QPS = ("pdq", "piqp", "clarabel")
FOR_STOCHASTIC = ("pdq", *report.BARRIERS)
# A stochastic program's structure begins to matter above this many nonzeros.
LARGE_EQUIVALENT = 100_000


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--solver",
    "chosen",
    type=click.Choice(list(SOLVERS)),
    multiple=True,
    help=f"Repeat for each solver. Ratios are against the first. By default {', '.join(FOR_LPS)}; "
    f"for QPS files {', '.join(FOR_QPS)}; and for stochastic programs {', '.join(FOR_STOCHASTIC)}.",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=120.0,
    show_default=True,
    help="Seconds for each solve.",
)
@click.option("--plot", type=click.Path(path_type=Path), help="Draw the performance profile.")
@click.option("--threads", type=click.IntRange(1), help="By default, each solver chooses.")
def main(
    places: tuple[Path, ...],
    chosen: tuple[str, ...],
    time_limit: float,
    threads: int | None,
    plot: Path | None,
) -> None:
    """Solve every MPS or QPS model in PLACES with each solver, one process at a time.

    A place is a folder or a file, here or under $PDQ_DATA. Times run from the loaded model to
    the answer. An answer must match the folder's expected.csv (columns file, status, objective)
    to 1e-6, or else most of the solvers that finished.

    Stochastic programs are those that an expected.csv lists (columns core, time, stoch, sense,
    status, objective). Every solver is given the deterministic equivalent.
    """
    cases = [case for place in places for case in cases_in(place, with_stochastic=True)]
    solvers = list(dict.fromkeys(chosen or _usual_solvers(cases)))
    limits = Limits(time_limit, threads)
    click.echo(report.header(solvers))
    comparisons = []
    for case in cases:
        runs = {solver: measure(solver, case.source, limits) for solver in solvers}
        comparisons.append(report.Comparison(case.name, runs, judge(case, runs, time_limit)))
        click.echo(report.row(comparisons[-1]))
    click.echo(f"\n{report.summary(comparisons, solvers, time_limit)}")
    large = [
        comparison
        for case, comparison in zip(cases, comparisons, strict=True)
        if case.smps and case.smps.nonzeros() > LARGE_EQUIVALENT
    ]
    if large:
        click.echo(f"\nOf the {len(large)} equivalents with over {LARGE_EQUIVALENT:,} nonzeros:")
        click.echo(report.summary(large, solvers, time_limit))
    if plot is not None:
        report.plot_profile(comparisons, solvers, plot)


def _usual_solvers(cases: list[Case]) -> tuple[str, ...]:
    if all(case.smps for case in cases):
        return FOR_STOCHASTIC
    return FOR_QPS if all(".qps" in case.path.name.lower() for case in cases) else FOR_LPS


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
