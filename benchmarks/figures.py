"""`python -m benchmarks.figures` measures the factorization, the readers, memory and growth."""

import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
from scipy.io import mmread, mmwrite
from scipy.linalg.blas import dgemm
from scipy.sparse import random_array
from threadpoolctl import threadpool_limits

import pdq
from benchmarks.comparison.cases import DATA, find_cases, find_model
from benchmarks.comparison.measure import Run, measure
from benchmarks.comparison.solvers import SOLVERS, Limits
from benchmarks.comparison.verdicts import judge
from generators.energy import COLUMNS_PER_PERIOD, energy_model
from pdq._barrier.scaled_problem import ScaledProblem
from pdq._barrier.scaling import Scaling
from pdq._io.matrix_market import read_matrix
from pdq._kkt.local import set_up_here
from pdq._kkt.partition import first_partition
from pdq._kkt.seam import Diagonals
from pdq._model import problem_of
from pdq._runtime import running

LIMITS = Limits(seconds=600.0)
REPEATS = 5
RATE_TURNS = 2
GROWTH_TURNS = 3
GEMM_SIZE = 2000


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


def matrices() -> None:
    """Two million random numbers, each with all its digits."""
    rng = np.random.default_rng(0)
    sparse = random_array((10**5, 10**4), density=2e-3, random_state=rng)
    for kind, matrix in (("sparse", sparse), ("dense", rng.random((2000, 1000)))):
        with TemporaryDirectory() as folder:
            mmwrite(path := str(Path(folder, "A.mtx")), matrix)
            ours, theirs = (_best_seconds(partial(read, path)) for read in (read_matrix, mmread))
        click.echo(f"{kind}: pdq {ours:.3f} s, mmread {theirs:.3f} s; ratio {theirs / ours:.2f}")


def memory() -> None:
    for folder, name in (("netlib", "fit2p"), ("large", "southern1")):
        run = _solved("pdq", find_model(DATA / folder, name))
        click.echo(f"{name}: peak memory {run.megabytes:.0f} MB")


def rate() -> None:
    """The best of several turns, each of which times dgemm and the factorization together."""
    problem = problem_of(pdq.read(find_model(DATA / "netlib", "qap15")))
    A = ScaledProblem(problem, Scaling()).form.A
    square = np.asfortranarray(np.random.default_rng(0).random((GEMM_SIZE, GEMM_SIZE)))
    best = np.zeros((2, 2))
    for threads in (1, 2) * RATE_TURNS:
        with threadpool_limits(threads):
            gemm = 2 * GEMM_SIZE**3 / _best_seconds(partial(dgemm, 1, square, square))
        with running(threads) as runtime:
            system = set_up_here(A, first_partition(A, None, runtime), "supernodal", runtime)
            factor = partial(
                system.update, Diagonals(np.ones(A.columns), np.zeros(A.rows), 0, 1e-4)
            )
            ours = system.statistics().factor_flops / _best_seconds(factor)
        best[threads - 1] = np.maximum(best[threads - 1], [gemm / 1e9, ours / 1e9])
    for threads, (gemm, ours) in enumerate(best, 1):
        click.echo(f"qap15, {threads} threads: {ours:.1f} Gflop/s, {ours / gemm:.0%} of dgemm's")
    click.echo(f"two threads over one: {best[1, 1] / best[0, 1]:.2f}")


def growth() -> None:
    figures = []
    for columns in (10**5, 10**6):
        with TemporaryDirectory() as folder:
            energy_model(columns // COLUMNS_PER_PERIOD).write(path := Path(folder, "energy.mps"))
            runs = [_solved("pdq", path) for _ in range(GROWTH_TURNS)]
        run = min(runs, key=lambda each: each.times["iterate"])
        assert run.iterations
        seconds = run.times["iterate"] / run.iterations
        figures.append([seconds, run.factor_flops, run.megabytes, run.factor_nonzeros])
        click.echo(
            f"energy, {columns:,} columns: {run.iterations} iterations of {seconds:.3f} s, "
            f"{run.factor_flops:.3g} flops, {run.megabytes:.0f} MB, {run.factor_nonzeros:,} in L"
        )
    time, flops, peak, nonzeros = np.divide(*np.array(figures[::-1]))
    click.echo(f"growth: time over flops {time / flops:.2f}, memory over L {peak / nonzeros:.2f}")


FIGURES = {
    figure.__name__: figure for figure in (factorization, reading, matrices, memory, rate, growth)
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(FIGURES)))
def main(names: tuple[str, ...]) -> None:
    """Measure the named figures, or all, on the models under $PDQ_DATA."""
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
    return _best_seconds(lambda: SOLVERS[solver](path, LIMITS))


def _best_seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=REPEATS))


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.figures")
