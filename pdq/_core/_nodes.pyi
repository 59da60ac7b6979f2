from pdq._core._sparse import Csc
from pdq._core.arrays import Indices, Mask

def column_nodes(A: Csc, row_node: Indices, parent: Indices) -> tuple[Indices, Mask]: ...
