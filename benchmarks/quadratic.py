"""`python -m benchmarks.quadratic` times QPs that are built through CVXPY."""

import math
import time
from collections.abc import Callable
from typing import Any

import click

import pdq.interfaces.cvxpy  # noqa: F401  (registers the solver)
from benchmarks.comparison.verdicts import OBJECTIVE_TOLERANCE
from generators import cvxpy_programs

PROGRAMS: dict[str, Callable[[], Any]] = {
    "portfolio": cvxpy_programs.factor_portfolio,
    "lasso": cvxpy_programs.lasso,
    "control": cvxpy_programs.control,
    "dense": cvxpy_programs.dense_portfolio,
}
SOLVERS = ("PDQ", "PIQP", "CLARABEL")


def timed(problem: Any, solver: str, **options: Any) -> tuple[float, float]:
    """The seconds from CVXPY's matrices to the solver's answer, and the optimum or NaN."""
    data, chain, inverse = problem.get_problem_data(solver, solver_opts=options)
    started = time.perf_counter()
    answer = chain.solve_via_data(problem, data, solver_opts=options)
    seconds = time.perf_counter() - started
    problem.unpack_results(answer, chain, inverse)
    return seconds, problem.value if problem.status == "optimal" else math.nan


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(PROGRAMS)))
@click.option("--repeats", default=3, show_default=True, type=click.IntRange(1))
def main(names: tuple[str, ...], repeats: int) -> None:
    """The solvers take turns, and the best time of each counts. `dense` is for PIQP's dense one."""
    for name in names or PROGRAMS:
        problem = PROGRAMS[name]()
        runs = {solver: list[tuple[float, float]]() for solver in SOLVERS}
        for solver in SOLVERS * repeats:
            options = {"backend": "dense"} if (name, solver) == ("dense", "PIQP") else {}
            runs[solver].append(timed(problem, solver, **options))
        own_seconds, own_optimum = min(runs["PDQ"])
        for solver, (seconds, optimum) in zip(SOLVERS, map(min, runs.values()), strict=True):
            agrees = abs(optimum - own_optimum) <= OBJECTIVE_TOLERANCE * max(1, abs(own_optimum))
            click.echo(
                f"{name:10}{solver:9}{seconds:8.3f} s {seconds / own_seconds:7.2f} times pdq's, "
                f"objective {optimum:.10g}{'' if agrees else ' DIFFERS'}"
            )


if __name__ == "__main__":
    main()
