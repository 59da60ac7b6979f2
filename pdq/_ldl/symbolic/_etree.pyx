"""The elimination tree and the column counts of L, in time nearly linear in the matrix.

The steps share one table for their work, since a small matrix's time would go to making arrays.
"""

import numpy as np

from libc.stdint cimport int64_t

from pdq._ldl.symbolic._graph cimport Graph

cdef int NONE = -1


def elimination_tree(Graph graph, const int[::1] order):
    """Return (order, parent, count) for an equivalent order in which every subtree is a range.

    `parent` (−1 at a root) and `count` (the nonzeros of each column of L, with its diagonal) are
    by position. The child with the longest column comes last, where it can join its parent.
    """
    cdef int k, size = graph.size
    cdef int[:, ::1] table = np.empty((7, size + 1), np.int32), work = table[4:]
    cdef int[::1] position = table[0], parent = table[1], count = table[2], visits = table[3]
    with nogil:
        for k in range(size):
            position[order[k]] = count[k] = k
        _parents(graph, order, position, parent, work[0])
        _postorder(parent[:size], count, visits, work)
        _column_counts(graph, order, position, parent, visits, count, work)
    return _as_ranges(order, parent[:size], count, position, visits, work)


def with_subtrees_as_ranges(const int[::1] order, const int[::1] parent, const int[::1] count):
    """The same, from any order in which children come before their parents."""
    cdef int[:, ::1] table = np.empty((5, order.shape[0] + 1), np.int32)
    return _as_ranges(order, parent, count, table[0], table[1], table[2:])


def inverse_permutation(const int[::1] order):
    result = np.empty(order.shape[0], np.int32)
    cdef int[::1] position = result
    cdef int k
    for k in range(order.shape[0]):
        position[order[k]] = k
    return result


def postorder(const int[::1] parent, const int[::1] sibling_order):
    """The nodes, children first, with siblings as they come in `sibling_order`."""
    visits = np.empty(parent.shape[0], np.int32)
    _postorder(parent, sibling_order, visits, np.empty((3, parent.shape[0] + 1), np.int32))
    return visits


cdef tuple _as_ranges(
    const int[::1] order,
    const int[::1] parent,
    const int[::1] count,
    int[::1] by_count,
    int[::1] visits,
    int[:, ::1] work,
):
    cdef int i, k, size = order.shape[0]
    result = np.empty((3, size), np.int32)
    cdef int[:, ::1] new = result
    cdef int[::1] position = work[0], shorter = work[1]
    with nogil:
        shorter[:] = 0
        for i in range(size):
            shorter[count[i]] += 1
        for k in range(size):
            shorter[k + 1] += shorter[k]
        for i in range(size - 1, -1, -1):
            shorter[count[i]] -= 1
            by_count[shorter[count[i]]] = i
        _postorder(parent, by_count, visits, work)
        for k in range(size):
            position[visits[k]] = k
        for k in range(size):
            i = visits[k]
            new[0, k], new[2, k] = order[i], count[i]
            new[1, k] = NONE if parent[i] == NONE else position[parent[i]]
    return result[0], result[1], result[2]


cdef void _parents(
    Graph graph, const int[::1] order, const int[::1] position, int[::1] parent, int[::1] shortcut
) noexcept nogil:
    """Liu's algorithm: column k adopts the root of each subtree that its row reaches."""
    cdef int k, i, above
    cdef int64_t p
    for k in range(graph.size):
        parent[k] = shortcut[k] = NONE
        for p in range(graph.start[order[k]], graph.start[order[k] + 1]):
            i = position[graph.neighbour[p]]
            while i < k:
                above = shortcut[i]
                shortcut[i] = k
                if above == NONE:
                    parent[i] = k
                    break
                i = above


cdef void _postorder(
    const int[::1] parent, const int[::1] sibling_order, int[::1] visits, int[:, ::1] work
) noexcept nogil:
    cdef int size = parent.shape[0], k, i, owner
    cdef int* descendants = &work[0, 0]
    cdef int* given_out = &work[1, 0]
    cdef int* first = &work[2, 0]
    for i in range(size + 1):
        descendants[i], given_out[i] = 1, 0
    for i in range(size):
        if parent[i] != NONE:
            descendants[parent[i]] += descendants[i]
    for k in range(size):
        i = sibling_order[k]
        owner = size if parent[i] == NONE else parent[i]
        first[i] = given_out[owner]
        given_out[owner] += descendants[i]
    for i in range(size - 1, -1, -1):
        if parent[i] != NONE:
            first[i] += first[parent[i]]
        visits[first[i] + descendants[i] - 1] = i


cdef void _column_counts(
    Graph graph,
    const int[::1] order,
    const int[::1] position,
    const int[::1] parent,
    const int[::1] visits,
    int[::1] count,
    int[:, ::1] work,
) noexcept nogil:
    """Gilbert, Ng and Peyton's method.

    Row i of L is a subtree. Put +1 on each of its leaves, −1 where consecutive leaves' paths meet
    and −1 above its root: the sum under column j is then 1 exactly when the row contains j.
    """
    cdef int size = graph.size, step, j, i
    cdef int64_t p
    cdef int* group = &work[0, 0]
    cdef int* first_step = &work[1, 0]
    cdef int* last_seen = &work[2, 0]
    for j in range(size):
        count[j], group[j], first_step[j], last_seen[j] = 0, j, size, NONE
    for step in range(size):
        j = visits[step]
        if first_step[j] == size:
            first_step[j] = step
            count[j] += 1
        for p in range(graph.start[order[j]], graph.start[order[j] + 1]):
            i = position[graph.neighbour[p]]
            if i < j:
                continue
            if last_seen[i] < first_step[j]:
                count[j] += 1
                if last_seen[i] != NONE:
                    count[_find(group, visits[last_seen[i]])] -= 1
            last_seen[i] = step
        if parent[j] != NONE:
            group[j] = parent[j]
            count[parent[j]] += count[j] - 1
            first_step[parent[j]] = min(first_step[parent[j]], first_step[j])


cdef inline int _find(int* group, int i) noexcept nogil:
    while group[i] != i:
        group[i] = group[group[i]]
        i = group[i]
    return i
