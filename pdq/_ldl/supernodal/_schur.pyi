from typing import Any

import numpy as np
from numpy.typing import NDArray

from pdq._core import Floats, Indices, Offsets
from pdq._ldl.supernodal._numeric import PanelFactor

def kept_part(factor: PanelFactor) -> tuple[NDArray[np.floating[Any]], Floats]: ...
def clear_pulling_panels(factor: PanelFactor, is_single: bool) -> None: ...
def add_complement(
    factor: PanelFactor,
    layout: Offsets,
    rows: Indices,
    values: NDArray[np.floating[Any]],
    sizes: Floats,
) -> None: ...
