from pdq._core.arrays import Floats, Indices, Offsets
from pdq._ldl.symbolic._graph import Graph
from pdq._ldl.symbolic._sequence import Sequence

class Panels:
    size: int
    count: int
    eliminated: int
    tallest: int
    widest: int
    stored: int
    order: Indices
    def __init__(
        self, graph: Graph, order: Indices, sequence: Sequence, widest: int, heavy: Indices
    ) -> None: ...
    def rows(self) -> Indices: ...
    def layout(self, begin: int) -> Offsets: ...
    def grid(self, cells: int) -> Floats: ...
