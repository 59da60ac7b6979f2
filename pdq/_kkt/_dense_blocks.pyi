from pdq._core._sparse import Csc
from pdq._core.arrays import Indices, Mask

def dense_blocks(A: Csc, is_eliminated: Mask) -> list[tuple[Indices, Indices]]: ...
