from pdq._core._sparse import Csc
from pdq._core.arrays import Floats

def bordered(A: Csc, unit: Floats, noise: float) -> Csc: ...
