from pdq._arrays import Indices, Offsets
from pdq._sparse import Csc

class Graph:
    size: int
    start: Offsets
    neighbour: Indices
    def __init__(self, start: Offsets, neighbour: Indices) -> None: ...
    @property
    def edges(self) -> int: ...

def graph_of(upper: Csc) -> Graph: ...
