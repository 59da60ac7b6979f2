"""Room for arrays that a parser appends to."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def grown(array: NDArray[Any], length: int) -> NDArray[Any]:
    """`array` if it has `length` entries, or else a longer copy. Doubling keeps the cost linear."""
    if len(array) >= length:
        return array
    longer = np.empty(max(length, 2 * len(array)), array.dtype)
    # Structured entries would be copied field by field, which is several times slower.
    longer.view(np.uint8)[: array.nbytes] = array.view(np.uint8)
    return longer
