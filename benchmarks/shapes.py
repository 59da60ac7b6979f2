"""`python -m benchmarks.shapes` measures generated models that are tiny, dense, or least squares.

Each is timed from the arrays to the answer, in turns with its peer, and the best turn counts.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import click
import numpy as np
from scipy import optimize, sparse

import pdq

TURNS = 3
AGREEMENT = 1e-6


def tiny() -> None:
    """500 calls of `linprog`, each with 5 rows and 8 columns."""
    rng = np.random.default_rng(0)
    problems = [(-rng.random(8), rng.random((5, 8)), 1 + rng.random(5)) for _ in range(500)]

    def total(linprog: Callable[..., Any]) -> float:
        return float(sum(linprog(c, A_ub=A, b_ub=b).fun for c, A, b in problems))

    _compare("tiny", lambda: total(pdq.linprog), "SciPy", lambda: total(optimize.linprog))


def dense() -> None:
    """Ax = b and x ≥ 0, where A is 1000 × 2000 and has no zeros."""
    import piqp

    rng, rows, columns = np.random.default_rng(0), 1000, 2000
    A = rng.normal(size=(rows, columns))
    b, c = A @ rng.random(columns), A.T @ rng.normal(size=rows) + rng.random(columns)

    def theirs() -> float:
        solver: Any = piqp.DenseSolver()
        P = np.zeros((columns, columns), order="F")
        solver.setup(P, c, np.asfortranarray(A), b, None, None, None, np.zeros(columns), None)
        solver.solve()
        return float(solver.result.info.primal_obj)

    def ours() -> float:
        return pdq.solve(pdq.Model(c=c, A=A, row_lower=b, row_upper=b)).objective

    _compare("dense", ours, "PIQP's dense solver", theirs)


def bounded() -> None:
    """Least squares with 50,000 rows and 1,000 columns, and a third of x at its bounds."""
    for density in (0.02, 0.1, 0.3, 1.0):
        _bounded(50_000, 1_000, density)


def _bounded(rows: int, columns: int, density: float) -> None:
    rng = np.random.default_rng(0)
    values = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)
    A: Any = sparse.csr_array(values) if density < 1 else values
    b = A @ rng.normal(size=columns) + rng.normal(size=rows)

    def misfit(solve: Callable[..., Any]) -> float:
        return float(np.linalg.norm(A @ solve(A, b, bounds=(-1, 1)).x - b))

    _compare(
        f"bounded, {density:.0%} nonzero",
        lambda: misfit(pdq.least_squares),
        "lsq_linear",
        lambda: misfit(optimize.lsq_linear),
    )


def _compare(name: str, ours: Callable[[], float], peer: str, theirs: Callable[[], float]) -> None:
    seconds, objectives = [math.inf, math.inf], [0.0, 0.0]
    for _ in range(TURNS):
        for k, solve in enumerate((ours, theirs)):
            start = time.perf_counter()
            objectives[k] = solve()
            seconds[k] = min(seconds[k], time.perf_counter() - start)
    if not math.isclose(*objectives, rel_tol=AGREEMENT):
        raise click.ClickException(f"{name}: pdq finds {objectives[0]}, and {peer} {objectives[1]}")
    click.echo(
        f"{name}: pdq {seconds[0]:.3f} s, {peer} {seconds[1]:.3f} s; "
        f"ratio {seconds[1] / seconds[0]:.2f}"
    )


SHAPES = {shape.__name__: shape for shape in (tiny, dense, bounded)}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(SHAPES)))
def main(names: tuple[str, ...]) -> None:
    """Measure the named shapes, or all."""
    for name in names or SHAPES:
        SHAPES[name]()


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.shapes")
