"""Places a matrix's columns in the tree that its rows belong to."""

import numpy as np

from pdq._core._sparse cimport Columns, Csc


def column_nodes(Csc A, const int[::1] row_node, const int[::1] parent):
    """Each column's node, which is the lowest over all its rows, and whether it links branches.

    A parent's number is below its children's. An empty column goes to the root, which is 0.
    """
    nodes, links = np.zeros(A.columns, np.int32), np.zeros(A.columns, bool)
    cdef int[::1] node = nodes
    cdef unsigned char[::1] is_linking = links.view(np.uint8)
    cdef Columns M = A.raw
    cdef int j, p, top, lowest, other, common
    with nogil:
        for j in range(A.columns):
            if M.start[j] == M.start[j + 1]:
                continue
            top = lowest = row_node[M.index[M.start[j]]]
            for p in range(M.start[j] + 1, M.start[j + 1]):
                other = row_node[M.index[p]]
                common = _common_ancestor(parent, lowest, other)
                is_linking[j] |= common != lowest and common != other
                top, lowest = _common_ancestor(parent, top, common), max(lowest, other)
                if top == 0 and is_linking[j]:
                    break
            node[j] = top
    return nodes, links


cdef inline int _common_ancestor(const int[::1] parent, int one, int other) noexcept nogil:
    while one != other:
        one, other = min(one, other), parent[max(one, other)]
    return one
