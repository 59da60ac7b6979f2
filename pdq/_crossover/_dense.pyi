from pdq._arrays import Floats, Indices
from pdq._crossover._pivots import Pivots
from pdq._runtime import Stopper

def eliminate_densely(
    rows: Indices,
    columns: Indices,
    matrix: Floats,
    pivots: Pivots,
    least_pivot: float,
    stopper: Stopper,
) -> None: ...
