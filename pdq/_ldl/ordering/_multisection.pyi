from pdq._core import Indices
from pdq._ldl.symbolic._graph import Graph

def separators(
    graph: Graph, order: Indices, parent: Indices, count: Indices, parts: int
) -> Indices: ...
