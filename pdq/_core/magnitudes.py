"""The sizes of a vector's entries, for choosing units that a few outliers cannot steer."""

from collections.abc import Callable

import numpy as np

from pdq._core._sizes import sizes_without_residues
from pdq._core.arrays import Floats

# In a geometric mean, a size counts as at least this share of the largest, so that noise cannot
# drag the mean down.
LEAST_SHARE = 1e-4
# A difference of ordinary numbers, such as 0.1 + 0.2 − 0.3, leaves a whole multiple of this grain.
# That tells a residue from a number in small units, which has all its digits. A file may have
# rounded the multiple by the last of these.
LARGEST_RESIDUE = 1e-7
GRAIN = 2.0**-60
WRITTEN_ROUNDING = 1e-5
# Residues are many when they make up this share of the numbers.
MANY_RESIDUES = 0.1
# A size this many times the lower quartile is an outlier, such as a penalty.
OUTLIER_RATIO = 1e6
# So is a large bound that is this many times all the smaller ones.
BOUND_GAP = 1e3


def significant_sizes(values: Floats) -> Floats:
    """The magnitudes of the values that are finite, and neither zero nor a residue of rounding."""
    return sizes_without_residues(values, LARGEST_RESIDUE, GRAIN, WRITTEN_ROUNDING)


def is_all_leftovers(values: Floats) -> bool:
    """Whether they are all zero, infinite, or what subtracting ordinary numbers has left.

    Small numbers in the company of many residues are such leftovers too, not small units.
    """
    sizes = significant_sizes(values)
    if sizes.max(initial=0) >= LARGEST_RESIDUE:
        return False
    return len(sizes) <= (1 - MANY_RESIDUES) * int(np.count_nonzero(values[np.isfinite(values)]))


def least_size(values: Floats) -> float:
    """The least magnitude, residues aside, or 1 if there is none."""
    sizes = _telling_sizes(values)
    return float(sizes.min()) if len(sizes) else 1.0


def least_bound_size(lower: Floats, upper: Floats, columns: int) -> float:
    """Of the first `columns` bounds or of the rows' after them, which may be in other units."""
    parts = (slice(columns), slice(columns, None))
    return min(least_size(np.concatenate((lower[part], upper[part]))) for part in parts)


def typical_size(values: Floats, mean: Callable[[Floats], float], below: float = np.inf) -> float:
    """The `mean` of the magnitudes under `below`, residues aside, or 1 if there are none."""
    sizes = _telling_sizes(values)
    sizes = sizes[sizes < below] if below < np.inf else sizes
    return mean(sizes) if len(sizes) else 1.0


def outlier_cutoff(values: Floats) -> float:
    """The size from which values stand far above the lower quartile. Infinite if none do."""
    sizes = _telling_sizes(values)
    if not len(sizes) or sizes.max() < OUTLIER_RATIO * sizes.min():
        return np.inf
    return OUTLIER_RATIO * float(np.partition(sizes, len(sizes) // 4)[len(sizes) // 4])


def large_bound_cutoff(lower: Floats, upper: Floats, least: float) -> float:
    """The size, `least` or more, from which bounds are outliers. Infinite if none are.

    Such a bound most likely stands for infinity. One that keeps its value away from zero does not.
    """
    sizes = significant_sizes(np.concatenate((lower, upper)))
    if not sizes.max(initial=0) >= least:
        return np.inf
    return size_after_gap(sizes[sizes >= forced_size(lower, upper)], BOUND_GAP, least)


def forced_size(lower: Floats, upper: Floats) -> float:
    """The farthest that any bound keeps its value from zero."""
    return float(max(lower.max(initial=0), -upper.min(initial=0)))


def size_after_gap(sizes: Floats, ratio: float, least: float) -> float:
    """The first size from `least` on that is `ratio` times all smaller ones; else infinity."""
    if not sizes.max(initial=0) >= least:
        return np.inf
    sizes = np.unique(significant_sizes(sizes))
    return float(sizes[1:][sizes[1:] >= np.maximum(ratio * sizes[:-1], least)].min(initial=np.inf))


def root_mean_square(sizes: Floats) -> float:
    largest = sizes.max()
    shares = sizes / largest
    return float(largest * np.sqrt(shares @ shares / len(shares)))


def geometric_mean(sizes: Floats) -> float:
    return float(np.exp(np.log(sizes.clip(LEAST_SHARE * sizes.max())).mean()))


def _telling_sizes(values: Floats) -> Floats:
    """If all look like residues, they may as well be numbers in a small binary unit."""
    sizes = significant_sizes(values)
    return sizes if len(sizes) else np.abs(values[(values != 0) & np.isfinite(values)])
