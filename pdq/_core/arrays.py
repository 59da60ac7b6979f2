"""The array types that the compiled kernels take."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Offsets = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Of the columns and then the rows, as `pdq._core.problem` names them.
Sides = NDArray[np.int8]
# Older SciPy has no subscripts at run time.
if TYPE_CHECKING:
    Matrix = csc_array[np.float64]
else:
    Matrix = csc_array


def indices_of(mask: Mask) -> Indices:
    return mask.nonzero()[0].astype(np.int32)


def padded(A: Matrix, rows: int, columns: int) -> Matrix:
    """With so many more rows and columns, all empty."""
    starts = np.pad(A.indptr, (0, columns), "edge")
    return csc_array((A.data, A.indices, starts), (A.shape[0] + rows, A.shape[1] + columns))


def largest(values: Floats) -> float:
    """Of the magnitudes, or 0."""
    return float(np.abs(values).max(initial=0.0))
