from pdq._core.arrays import Floats, Indices
from pdq._runtime import Stopper
from pdq._simplex.lu._pivots import Pivots

def eliminate_densely(
    rows: Indices,
    columns: Indices,
    matrix: Floats,
    pivots: Pivots,
    least_pivot: float,
    stopper: Stopper,
) -> None: ...
