"""What each `ndense` would cost on a model, and whether it is convex, for `pdq info`."""

from dataclasses import dataclass

import numpy as np

from pdq._barrier import ScaledProblem, Scaling
from pdq._core import Csc, Floats
from pdq._kkt.partition import Partition, analysed, cheapest, partition_at, search_candidates
from pdq._model import Model, problem_of, revalidated
from pdq._quadratic.convexity import NotConvex, shortfall_and_surplus
from pdq._runtime import running

# A candidate is abandoned once it is known to cost this many times the chosen one.
ABANDON_FACTOR = 10.0
GRID_CELLS = 300


@dataclass(frozen=True)
class Prediction:
    """For an abandoned candidate, the factor's size is None and `seconds` is a lower bound."""

    ndense: int | None
    dense_columns: int
    kkt_nonzeros: int
    factor_nonzeros: int | None
    factor_flops: float | None
    seconds: float
    chosen: bool


@dataclass(frozen=True)
class Pattern:
    """A matrix's nonzeros, counted on a grid."""

    name: str
    shape: tuple[int, int]
    nonzeros: int
    counts: Floats


def predict_partitions(model: Model, with_patterns: bool) -> tuple[list[Prediction], list[Pattern]]:
    """Each distinct candidate under minimum degree, even those that a solve would not analyse."""
    problem = problem_of(revalidated(model))
    form = ScaledProblem(problem, Scaling()).form
    A = form.A
    with running() as runtime:
        candidates = search_candidates(A, runtime, partition_at(A, None, form.coupling))
        chosen = cheapest(candidates)
        most, predictions = ABANDON_FACTOR * chosen.seconds, []
        for each in candidates:
            partition = each if each.analysis else analysed(A, each, runtime, most)
            predictions.append(_prediction(partition, each is chosen))
    return predictions, _patterns(problem.A, chosen) if with_patterns else []


def convexity_of(model: Model) -> str | None:
    """One of "yes", "but for rounding" or "no"; None for an LP."""
    if (Q := problem_of(revalidated(model)).Q) is None:
        return None
    with running() as runtime:
        try:
            shortfall, _ = shortfall_and_surplus(Q, runtime)
        except NotConvex:
            return "no"
    return "yes" if shortfall is None or shortfall.is_in_last_digits else "but for rounding"


def _patterns(A: Csc, partition: Partition) -> list[Pattern]:
    K, analysis = partition.matrix, partition.analysis
    if K is None or analysis is None:
        raise MemoryError("the KKT matrix is too large to form")
    upper, square = _grid(K), (K.rows, K.rows)
    return [
        Pattern("A", (A.rows, A.columns), A.nonzeros, _grid(A)),
        Pattern("K_r", square, 2 * K.nonzeros - K.rows, upper + upper.T),
        Pattern("L", square, analysis.nonzeros, analysis.plan(K, 1).panels.grid(len(upper))),
    ]


def _grid(matrix: Csc) -> Floats:
    sizes = max(matrix.rows, 1), max(matrix.columns, 1)
    entries, cells = matrix.to_scipy().tocoo(), [min(size, GRID_CELLS) for size in sizes]
    return np.histogram2d(entries.row, entries.col, cells, [(0, size) for size in sizes])[0]


def _prediction(partition: Partition, chosen: bool) -> Prediction:
    analysis = partition.analysis
    return Prediction(
        partition.ndense,
        int(partition.is_dense.sum()),
        partition.terms,
        analysis.nonzeros if analysis else None,
        analysis.flops if analysis else None,
        partition.seconds,
        chosen,
    )
