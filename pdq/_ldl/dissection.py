"""Nested dissection, by METIS."""

import threading

import numpy as np

from pdq._arrays import Indices
from pdq._ldl._graph import Graph
from pdq._runtime import Stopper

# METIS draws on the C library's one random sequence, so two calls at once would not repeat.
_one_at_a_time = threading.Lock()


def dissection_seconds(graph: Graph) -> float:
    """A prediction, on the scale of the analysis's."""
    return 2e-3 + 8e-6 * graph.size + 1e-6 * graph.edges


def nested_dissection(graph: Graph, stopper: Stopper) -> Indices:
    """Return the nodes in elimination order."""
    import pymetis

    index_type = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(
        np.asarray(graph.start, index_type), np.asarray(graph.neighbour, index_type)
    )
    with _one_at_a_time:
        order, _ = pymetis.nested_dissection(adjacency)
    stopper.check()
    return np.asarray(order, np.int32)
