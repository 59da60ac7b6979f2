from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Indices
from pdq._ldl.symbolic._graph import Graph

class Panels:
    size: int
    count: int
    tallest: int
    widest: int
    stored: int
    def __init__(self, graph: Graph, order: Indices, parent: Indices, count: Indices) -> None: ...
    def locate(self, upper: Csc, position: Indices) -> tuple[Indices, Indices, Indices]: ...
    def grid(self, cells: int) -> Floats: ...
    def tree(self) -> tuple[Indices, Floats, Floats]: ...
