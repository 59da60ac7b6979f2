"""The array types that the compiled kernels take."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Offsets = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Of the columns and then the rows, as `pdq._core.problem` names them.
Sides = NDArray[np.int8]


def indices_of(mask: Mask) -> Indices:
    return mask.nonzero()[0].astype(np.int32)
