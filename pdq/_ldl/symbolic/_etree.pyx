"""The elimination tree and the column counts of L, in time nearly linear in the matrix."""

import numpy as np

from libc.stdint cimport int64_t

from pdq._ldl.symbolic._graph cimport Graph

cdef int NONE = -1


def elimination_tree(Graph graph, order):
    """Return (order, parent, count) for an equivalent order in which every subtree is a range.

    `parent` (−1 at a root) and `count` (the nonzeros of each column of L, with its diagonal) are
    by position. The child with the longest column comes last, where it can join its parent.
    """
    parent = _parents(graph, order, inverse_permutation(order))
    visits = postorder(parent, np.arange(graph.size, dtype=np.int32))
    count = _column_counts(graph, order, inverse_permutation(order), parent, visits)
    return with_subtrees_as_ranges(order, parent, count)


def with_subtrees_as_ranges(order, parent, count):
    """The same, from any order in which children come before their parents."""
    visits = postorder(parent, np.argsort(count, kind="stable").astype(np.int32))
    new_position = np.append(inverse_permutation(visits), np.int32(NONE))
    return order[visits], new_position[parent[visits]], count[visits]


def inverse_permutation(const int[::1] order):
    result = np.empty(order.shape[0], np.int32)
    cdef int[::1] position = result
    cdef int k
    for k in range(order.shape[0]):
        position[order[k]] = k
    return result


cdef _parents(Graph graph, const int[::1] order, const int[::1] position):
    """Liu's algorithm: column k adopts the root of each subtree that its row reaches."""
    result = np.full(graph.size, NONE, np.int32)
    cdef int[::1] parent = result, shortcut = result.copy()
    cdef int k, i, above
    cdef int64_t p
    with nogil:
        for k in range(graph.size):
            for p in range(graph.start[order[k]], graph.start[order[k] + 1]):
                i = position[graph.neighbour[p]]
                while i < k:
                    above = shortcut[i]
                    shortcut[i] = k
                    if above == NONE:
                        parent[i] = k
                        break
                    i = above
    return result


def postorder(const int[::1] parent, const int[::1] sibling_order):
    """The nodes, children first, with siblings as they come in `sibling_order`."""
    cdef int size = parent.shape[0], k, i, owner
    result = np.empty(size, np.int32)
    cdef int[::1] visits = result
    cdef int[::1] descendants = np.ones(size + 1, np.int32)
    cdef int[::1] given_out = np.zeros(size + 1, np.int32)
    cdef int[::1] first = np.zeros(size + 1, np.int32)
    with nogil:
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
    return result


cdef _column_counts(
    Graph graph,
    const int[::1] order,
    const int[::1] position,
    const int[::1] parent,
    const int[::1] visits,
):
    """Gilbert, Ng and Peyton's method.

    Row i of L is a subtree. Put +1 on each of its leaves, −1 where consecutive leaves' paths meet
    and −1 above its root: the sum under column j is then 1 exactly when the row contains j.
    """
    cdef int size = graph.size, step, j, i
    cdef int64_t p
    result = np.zeros(size, np.int32)
    cdef int[::1] count = result, group = np.arange(size, dtype=np.int32)
    cdef int[::1] first_step = np.full(size, size, np.int32)
    cdef int[::1] last_seen = np.full(size, NONE, np.int32)
    with nogil:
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
                        count[_find(&group[0], visits[last_seen[i]])] -= 1
                last_seen[i] = step
            if parent[j] != NONE:
                group[j] = parent[j]
                count[parent[j]] += count[j] - 1
                first_step[parent[j]] = min(first_step[parent[j]], first_step[j])
    return result


cdef inline int _find(int* group, int i) noexcept nogil:
    while group[i] != i:
        group[i] = group[group[i]]
        i = group[i]
    return i
