from pdq._core import Indices
from pdq._ldl.symbolic._graph import Graph
from pdq._runtime import Stopper

def minimum_degree(
    graph: Graph, dense_degree: int, stopper: Stopper, rounds: Indices | None = None
) -> Indices: ...
