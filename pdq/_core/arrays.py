"""The array types that the compiled kernels take."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Offsets = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Of the columns and then the rows, as `pdq._core.problem` names them.
Sides = NDArray[np.int8]


def indices_of(mask: Mask) -> Indices:
    return mask.nonzero()[0].astype(np.int32)


def padded(A: "csc_array[np.float64]", rows: int, columns: int) -> "csc_array[np.float64]":
    """With so many more rows and columns, all empty."""
    starts = np.pad(A.indptr, (0, columns), "edge")
    return csc_array((A.data, A.indices, starts), (A.shape[0] + rows, A.shape[1] + columns))
