"""Finds the equal blocks of a graph whose vertices lie in the nodes of a tree.

Every edge is within a node, or leads to one of its ancestors. A vertex is known by the depth of its
node and its place there. Two subtrees are *equal* if their tops have the same edges in those terms,
and the same kinds of subtree below. A second equal subtree under one parent adds no fill there.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint64_t

from pdq._ldl.symbolic._graph cimport Graph
from pdq._runtime.pointers cimport indices

cdef enum:
    NONE = -1

cdef uint64_t ODD = 0x9E3779B97F4A7C15


@cython.final
cdef class Subtrees:
    """Node v has the vertices `member[start[v]:start[v + 1]]`. A parent comes before its children.

    `find_models` gives each node an equal `model`. Those that are their own form a *pruned* tree.
    """

    cdef Graph graph
    cdef const int[::1] node, parent
    cdef int[::1] depth, start, member, place, kind, model, path
    cdef readonly object depths, models

    def __init__(self, Graph graph, const int[::1] node, const int[::1] parent):
        cdef int count = parent.shape[0], v, i
        self.graph, self.node, self.parent = graph, node, parent
        self.depth = self.depths = np.zeros(count, np.int32)
        self.model = self.models = np.zeros(count, np.int32)
        self.start, self.kind = np.zeros(count + 1, np.int32), np.empty(count, np.int32)
        self.member, self.place = np.empty(graph.size, np.int32), np.empty(graph.size, np.int32)
        with nogil:
            for i in range(graph.size):
                self.place[i] = self.start[node[i] + 1]
                self.start[node[i] + 1] += 1
            for v in range(count):
                self.start[v + 1] += self.start[v]
                self.depth[v] = self.depth[parent[v]] + 1 if v else 0
            for i in range(graph.size):
                self.member[self.start[node[i]] + self.place[i]] = i
        self.path = np.empty(self.depths.max() + 1, np.int32)

    def find_models(self):
        """False if an edge joins two branches."""
        if not self.sort_by_own_edges():
            return False
        self.sort_by_children()
        self.choose_models()
        return True

    cdef bint sort_by_own_edges(self) except -1:
        """A node's `kind` becomes the first node with the same edges."""
        cdef int v, count = self.parent.shape[0]
        cdef Py_ssize_t slot, slots = 2 << int(count).bit_length()
        cdef int[::1] table = np.full(slots, NONE, np.int32)
        cdef uint64_t[::1] digest = np.empty(count, np.uint64)
        with nogil:
            for v in range(count):
                if not self.summarize(v, &digest[v]):
                    return False
                slot = (digest[v] >> 20) & (slots - 1)
                while table[slot] != NONE and not (
                    digest[table[slot]] == digest[v] and self.have_same_edges(table[slot], v)
                ):
                    slot = (slot + 1) & (slots - 1)
                if table[slot] == NONE:
                    table[slot] = v
                self.kind[v] = table[slot]
        return True

    cdef bint summarize(self, int v, uint64_t* digest) noexcept nogil:
        cdef int k, i, u
        cdef int64_t p
        cdef uint64_t total = self.depth[v]
        self.trace_path(v)
        for k in range(self.start[v], self.start[v + 1]):
            total = (total + 1) * ODD
            for p in range(self.graph.start[self.member[k]], self.graph.start[self.member[k] + 1]):
                i = self.graph.neighbour[p]
                u = self.node[i]
                if u <= v:
                    if self.depth[u] > self.depth[v] or self.path[self.depth[u]] != u:
                        return False
                    total = ((total ^ (total >> 29)) + self.address(i)) * ODD
        digest[0] = total
        return True

    cdef inline uint64_t address(self, int i) noexcept nogil:
        return (<uint64_t> self.depth[self.node[i]] << 32) + self.place[i]

    cdef inline void trace_path(self, int v) noexcept nogil:
        cdef int d
        for d in range(self.depth[v], -1, -1):
            self.path[d], v = v, self.parent[v]

    cdef bint have_same_edges(self, int u, int v) noexcept nogil:
        cdef int k, size = self.start[v + 1] - self.start[v]
        if self.depth[u] != self.depth[v] or self.start[u + 1] - self.start[u] != size:
            return False
        for k in range(size):
            if not self.are_twins(self.member[self.start[u] + k], self.member[self.start[v] + k]):
                return False
        return True

    cdef inline bint are_twins(self, int i, int j) noexcept nogil:
        """Edges to later nodes are those nodes' own."""
        cdef const int* neighbour = indices(self.graph.neighbour)
        cdef int64_t p = self.graph.start[i], p_end = self.graph.start[i + 1]
        cdef int64_t q = self.graph.start[j], q_end = self.graph.start[j + 1]
        while True:
            while p < p_end and self.node[neighbour[p]] > self.node[i]:
                p += 1
            while q < q_end and self.node[neighbour[q]] > self.node[j]:
                q += 1
            if p == p_end or q == q_end:
                return p == p_end and q == q_end
            if self.address(neighbour[p]) != self.address(neighbour[q]):
                return False
            p, q = p + 1, q + 1

    cdef sort_by_children(self):
        """From the leaves up, kinds part where their children's kinds differ."""
        cdef int v
        children, kinds = {}, {}
        for v in range(self.parent.shape[0] - 1, -1, -1):
            if (below := children.pop(v, None)) is not None:
                key = self.kind[v], frozenset(below)
                self.kind[v] = kinds.setdefault(key, -1 - len(kinds))
            if v:
                if (siblings := children.get(self.parent[v])) is None:
                    siblings = children[self.parent[v]] = set()
                siblings.add(self.kind[v])

    cdef choose_models(self):
        """A node's model is the first of its kind among the children of its parent's model."""
        cdef int v, above
        cdef int[::1] is_model = np.zeros(self.parent.shape[0], np.int32)
        chosen, is_model[0] = {}, True
        for v in range(1, self.parent.shape[0]):
            if is_model[self.parent[v]]:
                is_model[v] = chosen.setdefault((self.parent[v], self.kind[v]), v) == v
        for v in range(1, self.parent.shape[0]):
            above = self.model[self.parent[v]]
            self.model[v] = chosen[above, self.kind[v]]

    def pruned(self):
        """The graph of the pruned tree, and which vertices it has."""
        is_model = self.models == np.arange(len(self.models))
        vertices = np.flatnonzero(is_model[np.asarray(self.node)]).astype(np.int32)
        return self.graph.restricted_to(vertices), vertices

    def copied(self, const int[::1] vertices, order, parent, count):
        """Give every node the elimination of its model, whose graph had these `vertices`.

        The arguments and the results are (order, parent, count), with children before parents.
        """
        cdef const int[::1] models_order = order, models_parent = parent, models_count = count
        cdef int size = self.graph.size, v, k, i, above, own, step
        new_order, new_parent, new_count = (np.empty(size, np.int32) for _ in range(3))
        cdef int[::1] to_order = new_order, to_parent = new_parent, to_count = new_count
        # For a vertex of a model, its rank in its node; for a rank there, the step that takes it.
        cdef int[::1] rank = np.empty(size, np.int32), steps = np.empty(size, np.int32)
        cdef int[::1] ranked = np.zeros(self.parent.shape[0], np.int32)
        with nogil:
            for step in range(vertices.shape[0]):
                i = vertices[models_order[step]]
                v = self.node[i]
                rank[i], steps[self.start[v] + ranked[v]] = ranked[v], step
                ranked[v] += 1
            for v in range(self.parent.shape[0]):
                self.trace_path(v)
                for k in range(self.start[v + 1] - self.start[v]):
                    step, own = steps[self.start[self.model[v]] + k], size - self.start[v + 1] + k
                    i = vertices[models_order[step]]
                    to_order[own] = self.member[self.start[v] + self.place[i]]
                    to_count[own], to_parent[own] = models_count[step], NONE
                    if models_parent[step] != NONE:
                        i = vertices[models_order[models_parent[step]]]
                        above = self.path[self.depth[self.node[i]]]
                        to_parent[own] = size - self.start[above + 1] + rank[i]
        return new_order, new_parent, new_count
