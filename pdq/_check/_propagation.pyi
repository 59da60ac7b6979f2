from pdq._core._sparse import Csc
from pdq._core.arrays import Floats

MOST_ROUNDS: int

def tighten(A: Csc, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats) -> bool: ...
