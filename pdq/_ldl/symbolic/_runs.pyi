import numpy as np
from numpy.typing import NDArray

from pdq._core.arrays import Indices

def order_for_runs(
    owner: Indices, row: Indices, begin: NDArray[np.longlong], count: Indices
) -> Indices: ...
