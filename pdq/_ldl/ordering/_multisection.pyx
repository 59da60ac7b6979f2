"""Finds separators in an elimination tree: a column's rows of L part its subtree from the rest."""

import numpy as np

from pdq._ldl.symbolic._etree import inverse_permutation

from libc.stdint cimport int64_t

from pdq._ldl.symbolic._graph cimport Graph

cdef int NONE = -1


def separators(
    Graph graph, const int[::1] order, const int[::1] parent, const int[::1] count, int parts
):
    """Marks the nodes without which the graph falls into parts of about equal shares of L."""
    cdef const int[::1] part = _parts(parent, count, parts), position = inverse_permutation(order)
    result = np.zeros(graph.size, np.int32)
    cdef int[::1] is_separator = result
    cdef int64_t p
    cdef int j, earlier
    with nogil:
        for j in range(graph.size):
            for p in range(graph.start[order[j]], graph.start[order[j] + 1]):
                earlier = position[graph.neighbour[p]]
                is_separator[order[j]] |= earlier < j and part[earlier] != part[j]
    return result


cdef int[::1] _parts(const int[::1] parent, const int[::1] count, int parts):
    """Each is known by its highest column."""
    cdef double[::1] pending = np.array(count, np.float64)
    cdef int[::1] part = np.empty(parent.shape[0], np.int32)
    cdef double target = np.sum(pending) / parts
    cdef int j
    for j in range(parent.shape[0]):
        part[j] = j
        # Within a supernode, the next column would be a smaller separator.
        if parent[j] != NONE and (pending[j] < target or count[parent[j]] < count[j]):
            pending[parent[j]] += pending[j]
            part[j] = NONE
    for j in range(parent.shape[0] - 1, -1, -1):
        if part[j] == NONE:
            part[j] = part[parent[j]]
    return part
