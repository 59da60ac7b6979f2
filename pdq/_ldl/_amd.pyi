from pdq._arrays import Indices
from pdq._ldl._graph import Graph
from pdq._runtime import Stopper

def minimum_degree(graph: Graph, dense_degree: int, stopper: Stopper) -> Indices: ...
