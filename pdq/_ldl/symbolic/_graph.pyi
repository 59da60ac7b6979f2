from pdq._core._sparse import Csc
from pdq._core.arrays import Indices, Offsets

class Graph:
    size: int
    start: Offsets
    neighbour: Indices
    def __init__(self, start: Offsets, neighbour: Indices) -> None: ...
    @property
    def edges(self) -> int: ...

def graph_of(upper: Csc) -> Graph: ...
