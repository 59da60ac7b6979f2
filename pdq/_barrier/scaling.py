"""Chooses the scales of A's rows and columns, and the units of the primal and dual data."""

from dataclasses import dataclass

import numpy as np

from pdq._barrier._scaling import apply_scales, geometric_pass, power_of_two
from pdq._core._sparse import Csc
from pdq._core.arrays import Floats
from pdq._core.magnitudes import root_mean_square, typical_size
from pdq._core.problem import Solution

# Geometric scaling ends when a pass leaves more than this share of the spread.
SCALING_PROGRESS = 0.9
MAX_SCALING_PASSES = 10
# A bound is an outlier only if it is this many times all the smaller ones.
OUTLIER_RATIO = 1e3
# A smaller bound is taken to tell the size of x, however far beyond the others it lies.
LARGE_BOUND = 1e5
# Data that are all this small are taken for the rounding of zero, not for a choice of units.
ROUNDED_ZERO = 1e-15


@dataclass(frozen=True)
class Scaling:
    """The units of x and y come from a `reference` solution, or else from the data."""

    geometric: bool = True
    counts_large_bounds: bool = False
    reference: Solution | None = None


def scale_matrix(A: Csc, geometric: bool) -> tuple[Floats, Floats]:
    """In place. Return the powers of two that its rows and columns were multiplied by."""
    row_scale, col_scale = np.ones(A.rows), np.ones(A.columns)
    spread = np.inf
    if not geometric:
        np.maximum.at(largest := np.zeros(A.rows), A.index, np.abs(A.value))
        row_scale /= np.where(largest > 0, largest, 1.0)
    for _ in range(MAX_SCALING_PASSES if geometric else 0):
        previous, spread = spread, geometric_pass(A, row_scale, col_scale)
        if spread == 1 or spread > SCALING_PROGRESS * previous:
            break
    apply_scales(A, row_scale, col_scale)
    return row_scale, col_scale


def unit_of(values: Floats, below: float = np.inf) -> float:
    """A power of two near the typical size of the values under `below`."""
    return power_of_two(typical_size(values, root_mean_square, below, ROUNDED_ZERO))


def large_bound_cutoff(lower: Floats, upper: Floats, least: float = LARGE_BOUND) -> float:
    """The size, `least` or more, from which bounds are outliers. Infinite if none are.

    Such a bound most likely stands for infinity. One that keeps its value away from zero does not.
    """
    sizes = np.abs(np.concatenate((lower, upper)))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    if not sizes.max(initial=0) >= least:
        return np.inf
    forced = max(lower.max(), -upper.min())
    sizes = np.unique(sizes[sizes >= forced])
    outliers = sizes[1:][(sizes[1:] >= OUTLIER_RATIO * sizes[:-1]) & (sizes[1:] >= least)]
    return float(outliers.min(initial=np.inf))
