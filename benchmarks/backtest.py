"""`python -m benchmarks.backtest` times a backtest in dollars, through CVXPY, beside PIQP."""

import contextlib
import math
import warnings

import click
from cvxpy.error import SolverError

from benchmarks.quadratic import timed
from generators.cvxpy_programs import backtest

TIME_LIMIT = 20.0


@click.command()
@click.argument("seeds", nargs=-1, type=int)
@click.option("--repeats", default=3, show_default=True, type=click.IntRange(1))
def main(seeds: tuple[int, ...], repeats: int) -> None:
    """Each figure is pdq's best time for one step, over PIQP's. pdq's holdings go on to the next.

    A star marks a step that PIQP does not solve, and an exclamation mark one that pdq does not.
    """
    warnings.filterwarnings("ignore", "Solution may be inaccurate")
    unfinished = 0
    for seed in seeds or range(8):
        cells = []
        for problem in backtest(seed):
            theirs, ours = [], []
            for _ in range(repeats):
                with contextlib.suppress(SolverError):
                    theirs.append(timed(problem, "PIQP"))
                ours.append(timed(problem, "PDQ", time_limit=TIME_LIMIT))
            peer_seconds, peer_optimum = min(theirs, default=(math.nan, math.nan))
            seconds, optimum = min(ours)
            marks = "*" * math.isnan(peer_optimum) + "!" * math.isnan(optimum)
            cells.append(f"{seconds / peer_seconds:5.2f}{marks:2}")
            unfinished += math.isnan(optimum)
        click.echo(f"seed {seed}: {''.join(cells)}")
    raise SystemExit(unfinished > 0)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.backtest")
