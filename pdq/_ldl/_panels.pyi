from pdq._arrays import Floats, Indices
from pdq._ldl._graph import Graph
from pdq._sparse import Csc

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
