"""Passes over an elimination tree and its graph, for cutting them. Nodes are positions in the
order, and a node's *label* is the number of its subtree, or −1 in the top.
"""

import numpy as np

from libc.stdint cimport int64_t

from pdq._core._sparse cimport Csc
from pdq._ldl.symbolic._graph cimport Graph

cdef int NONE = -1


def subtree_sums(const int[::1] parent, double[::1] values):
    """Add to each node's value those of all below it."""
    cdef int j
    with nogil:
        for j in range(parent.shape[0]):
            if parent[j] != NONE:
                values[parent[j]] += values[j]


def labels_under(const int[::1] parent, const int[::1] roots):
    result = np.full(parent.shape[0], NONE, np.int32)
    cdef int[::1] label = result
    cdef int j
    with nogil:
        for j in range(roots.shape[0]):
            label[roots[j]] = j
        for j in range(parent.shape[0] - 1, -1, -1):
            if label[j] == NONE and parent[j] != NONE:
                label[j] = label[parent[j]]
    return result


def meetings(Graph graph, const int[::1] top, const int[::1] label, int subtrees):
    """Each distinct pair of an index into `top` and a subtree that it meets, as two arrays. A third
    counts the edges from the top to each subtree, and last to the top.

    Here `top` and `label` go by the graph's own numbers.
    """
    cdef int64_t p, used = 0
    cdef int k, subtree
    for k in range(top.shape[0]):
        used += graph.start[top[k] + 1] - graph.start[top[k]]
    # Only the parts that are filled cost memory.
    cdef int[::1] nodes = np.empty(used, np.int32), met = np.empty(used, np.int32)
    cdef int[::1] latest = np.full(subtrees, NONE, np.int32)
    cdef int64_t[::1] edges = np.zeros(subtrees + 1, np.int64)
    with nogil:
        used = 0
        for k in range(top.shape[0]):
            for p in range(graph.start[top[k]], graph.start[top[k] + 1]):
                subtree = label[graph.neighbour[p]]
                edges[subtrees if subtree == NONE else subtree] += 1
                if subtree != NONE and latest[subtree] != k:
                    latest[subtree], nodes[used], met[used] = k, k, subtree
                    used += 1
    return np.array(nodes[:used]), np.array(met[:used]), np.asarray(edges)


def column_labels(Csc A, const int[::1] row_label):
    """A column's rows meet each other, so they lie in the top and in at most one subtree."""
    result = np.full(A.columns, NONE, np.int32)
    cdef int[::1] label = result
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                label[j] = max(label[j], row_label[A.raw.index[p]])
    return result
