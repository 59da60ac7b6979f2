"""Chooses the scales of A's rows and columns, and the units of the primal and dual data."""

from dataclasses import dataclass

import numpy as np

from pdq._barrier._scaling import (
    apply_scales,
    geometric_pass,
    multiply_entries,
    power_of_two_near,
    telling_sizes,
)
from pdq._core import Csc, Floats, RowTree, column_nodes, largest, largest_finite
from pdq._core.magnitudes import (
    forced_size,
    large_bound_cutoff,
    outlier_cutoff,
    root_mean_square,
    typical_size,
)

# Geometric scaling ends when a pass leaves more than this share of the spread.
SCALING_PROGRESS = 0.9
MAX_SCALING_PASSES = 10
# A smaller bound is taken to tell the size of x, however far beyond the others it lies.
LARGE_BOUND = 1e5
# In a QP, bounds are remote at this many times the size that Q would give x.
REMOTE_BOUNDS = 1e3
# An entry of A this small beside the largest in its row and in its column is taken for noise.
NOISE_ENTRY = 1e-11
# A less likely scenario is scaled as if it had this probability. Its rows must still be met.
LEAST_PROBABILITY = 1e-12


@dataclass(frozen=True)
class Scaling:
    """Outliers among the costs and bounds most often play no part in the optimum."""

    geometric: bool = True
    counts_outliers: bool = False
    by_probability: bool = False
    sets_penalties_aside: bool = False


FIRST_RUN = Scaling(by_probability=True, sets_penalties_aside=True)


def _scale_matrix(A: Csc, geometric: bool) -> tuple[Floats, Floats]:
    """In place. Return the powers of two that its rows and columns were multiplied by."""
    row_scale, col_scale = np.ones(A.rows), np.ones(A.columns)
    sizes, row_sizes = telling_sizes(A, NOISE_ENTRY)
    spread = np.inf
    if not geometric:
        row_scale /= np.where(row_sizes > 0, row_sizes, 1.0)
    for _ in range(MAX_SCALING_PASSES if geometric else 0):
        previous, spread = spread, geometric_pass(A, sizes, row_scale, col_scale)
        if spread == 1 or spread > SCALING_PROGRESS * previous:
            break
    apply_scales(A, sizes, row_scale, col_scale)
    return row_scale, col_scale


def scaled(A: Csc, squares: Floats | None, geometric: bool) -> tuple[Csc, tuple[Floats, Floats]]:
    """A, which may be overwritten, and its scales. The roots of Q's diagonal count as one more row.

    They change with the columns' units as a row does, and that row's own scale is the objective's.
    """
    if squares is None:
        return A, _scale_matrix(A, geometric)
    both = A.above(Csc.from_dense(np.sqrt(np.abs(squares))[np.newaxis]))
    row_scale, col_scale = _scale_matrix(both, geometric)
    rows, columns = np.arange(A.rows, dtype=np.int32), np.arange(A.columns, dtype=np.int32)
    return both.submatrix(rows, columns), (row_scale[:-1], col_scale)


def scale_by_probability(
    A: Csc, tree: RowTree, row_scale: Floats, col_scale: Floats
) -> tuple[Floats, Floats]:
    """Multiply each row, and each x, by the root of its probability. Return those powers of two.

    A and its scales change in place. A node's own block stays as it was.
    """
    probability = np.clip(tree.probability, LEAST_PROBABILITY, 1.0)
    roots = np.exp2(np.round(np.log2(probability) / 2))
    col_node, _ = column_nodes(A, tree.row_node, tree.parent)
    of_rows, of_columns = roots[tree.row_node], roots[col_node]
    multiply_entries(A, of_rows, 1 / of_columns)
    row_scale *= of_rows
    col_scale /= of_columns
    return of_rows, of_columns


def units_of(
    lower: Floats, upper: Floats, c: Floats, squares: Floats, scaling: Scaling
) -> tuple[float, float]:
    """The primal and the dual unit. `squares` is Q's diagonal."""
    primal_unit = primal_unit_of(lower, upper, scaling)
    if not np.count_nonzero(squares):
        # A cost that presses on no bound always counts, since y must be that large.
        is_open = np.isinf(
            np.where(c > 0, lower[len(lower) - len(c) :], upper[len(upper) - len(c) :])
        )
        return primal_unit, dual_unit_of(c, scaling, forced=largest(c[is_open]))
    # Where bounds are absent or remote, the balance of c and Qx tells how large x is.
    if (is_unsized := largest_finite(lower, upper) == 0) or not c[squares == 0].any():
        balance = dual_unit_of(c, scaling) / dual_unit_of(squares, scaling) if c.any() else 0.0
        size = max(balance, forced_size(lower, upper))
        if size > 0 and (is_unsized or primal_unit > REMOTE_BOUNDS * size):
            primal_unit = power_of_two_near(size)
    return primal_unit, dual_unit_of(np.abs(c) + primal_unit * squares, scaling)


def primal_unit_of(lower: Floats, upper: Floats, scaling: Scaling) -> float:
    """A bound that keeps its value away from zero always counts, since x must be that large."""
    bounds, cutoff = np.concatenate((lower, upper)), np.inf
    if not scaling.counts_outliers:
        if (cutoff := outlier_cutoff(bounds)) < np.inf:
            cutoff = max(cutoff, 2 * forced_size(lower, upper))
        cutoff = min(cutoff, large_bound_cutoff(lower, upper, LARGE_BOUND))
    return _unit_of(bounds, cutoff)


def dual_unit_of(c: Floats, scaling: Scaling, forced: float = 0.0) -> float:
    return _unit_of(c, np.inf if scaling.counts_outliers else max(outlier_cutoff(c), 2 * forced))


def _unit_of(values: Floats, below: float) -> float:
    """A power of two near the typical size of the values under `below`."""
    return power_of_two_near(typical_size(values, root_mean_square, below))
