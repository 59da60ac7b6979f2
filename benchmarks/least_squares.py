"""Times pdq's least squares beside SciPy's `lsmr` and `lsq_linear`.

python -m benchmarks.least_squares DIRECTORY
"""

import multiprocessing
import time
from functools import partial
from pathlib import Path
from timeit import repeat
from typing import Any

import click
import numpy as np
from scipy import sparse
from scipy.optimize import lsq_linear
from scipy.sparse.linalg import lsmr

import pdq
from pdq._core.arrays import Floats
from pdq._io.matrix_market import read_matrix

ACCURACY = 1e-8
LSMR_TOLERANCES = [10.0**-digits for digits in range(6, 17)]
LSMR_ITERATIONS = 100_000
REPEATS = 5


def relative_error(x: Floats, reference: Floats) -> float:
    return float(np.linalg.norm(x - reference) / np.linalg.norm(reference))


def compare_with_lsmr(directory: Path, name: str) -> None:
    """`lsmr` gets the loosest tolerance that brings it within ACCURACY of LAPACK's x."""
    A = read_matrix(str(directory / f"{name}.mtx.gz")).tocsr()
    b = read_matrix(str(directory / f"{name}_rhs1.mtx.gz")).toarray()[:, 0]
    reference = np.asarray(np.linalg.lstsq(A.toarray(), b, rcond=None)[0], float)
    for tolerance in LSMR_TOLERANCES:
        theirs = partial(lsmr, A, b, atol=tolerance, btol=tolerance, maxiter=LSMR_ITERATIONS)
        if (their_error := relative_error(theirs()[0], reference)) <= ACCURACY:
            break
    ours = partial(pdq.least_squares, A, b)
    our_error = relative_error(ours().x, reference)
    our_time = min(repeat(ours, number=1, repeat=REPEATS))
    their_time = min(repeat(theirs, number=1, repeat=REPEATS))
    print(
        f"{name}: pdq {1e3 * our_time:.1f} ms (error {our_error:.0e}), "
        f"lsmr {1e3 * their_time:.1f} ms (error {their_error:.0e}), "
        f"ratio {their_time / our_time:.1f}"
    )


def deblurring(unknowns: int) -> tuple[Any, Floats]:
    """A signal in [0, 1] seen through a Gaussian blur, with noise. cond(A) is about 1e5."""
    offsets = np.arange(-8, 9)
    weights = np.exp(-((offsets / 2.25) ** 2))
    shape = (unknowns + len(offsets) - 1, unknowns)
    A = sparse.diags_array(list(weights / weights.sum()), offsets=offsets - 8, shape=shape).tocsr()
    signal = np.clip(0.5 + 0.7 * np.sin(np.arange(unknowns) / 40), 0, 1)
    return A, A @ signal + 1e-4 * np.random.default_rng(0).standard_normal(shape[0])


def time_lsq_linear(unknowns: int) -> tuple[float, float]:
    A, b = deblurring(unknowns)
    started = time.perf_counter()
    x = lsq_linear(A, b, bounds=(0, 1)).x
    return time.perf_counter() - started, float(np.linalg.norm(A @ x - b))


def compare_with_lsq_linear(unknowns: int, limit: float) -> None:
    A, b = deblurring(unknowns)
    started = time.perf_counter()
    result = pdq.least_squares(A, b, bounds=(0, 1))
    ours = time.perf_counter() - started
    print(f"{unknowns:,} bounded unknowns:")
    print(f"  pdq {ours:.2f} s, {result.status}, residual norm {result.residual_norm:.10g}")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(deblurring, (1,))  # The worker's imports are not charged to SciPy.
        try:
            theirs, residual = pool.apply_async(time_lsq_linear, (unknowns,)).get(limit)
        except multiprocessing.TimeoutError:
            print(f"  lsq_linear unfinished after {limit:g} s, ratio above {limit / ours:.1f}")
            return
    print(f"  lsq_linear {theirs:.2f} s, residual norm {residual:.10g}, ratio {theirs / ours:.1f}")


@click.command()
@click.argument("directory", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--unknowns", type=click.IntRange(1), default=20_000, show_default=True)
@click.option("--limit", default=45.0, show_default=True, help="Seconds allowed to lsq_linear.")
def main(directory: Path, unknowns: int, limit: float) -> None:
    """DIRECTORY holds illc1033.mtx.gz, illc1033_rhs1.mtx.gz and the same for illc1850."""
    for name in ("illc1033", "illc1850"):
        compare_with_lsmr(directory, name)
    compare_with_lsq_linear(unknowns, limit)


if __name__ == "__main__":
    main()
