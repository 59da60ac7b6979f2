"""The typical size of a vector's entries, for choosing units."""

from collections.abc import Callable

import numpy as np

from pdq._core.arrays import Floats

# In a geometric mean, a size counts as at least this share of the largest, so that noise cannot
# drag the mean down.
LEAST_SHARE = 1e-4


def typical_size(
    values: Floats, mean: Callable[[Floats], float], below: float = np.inf, negligible: float = 0.0
) -> float:
    """The `mean` of the nonzero magnitudes under `below`, or 1 if all of those are `negligible`."""
    sizes = np.abs(values)
    sizes = sizes[(sizes > 0) & (sizes < below)]
    return mean(sizes) if sizes.max(initial=0) > negligible else 1.0


def root_mean_square(sizes: Floats) -> float:
    largest = sizes.max()
    shares = sizes / largest
    return float(largest * np.sqrt(shares @ shares / len(shares)))


def geometric_mean(sizes: Floats) -> float:
    return float(np.exp(np.log(sizes.clip(LEAST_SHARE * sizes.max())).mean()))
