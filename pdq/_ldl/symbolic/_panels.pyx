"""The layout of a supernodal factor.

Neighbouring columns of L with nearly the same pattern form a relaxed supernode. A *panel* is a
supernode, or a slice of a wide one, stored as one dense block. Offsets within a panel fit 32 bits:
one too tall for that would make a factor of 10¹³ entries, which is refused for its memory.
"""

import numpy as np

from pdq._ldl.symbolic._etree import inverse_permutation

from pdq._ldl.symbolic._graph cimport Graph
from pdq._core._sparse cimport Csc

cdef enum:
    NONE = -1
    # Wide enough for dgemm's full rate, narrow enough that threads can overlap panels.
    MAX_WIDTH = 192


cdef class Panels:
    """The panels of the factor, from `elimination_tree`'s order, parents and counts."""

    def __init__(self, Graph graph, order, const int[::1] parent, const int[::1] count):
        self.size, self.storage = graph.size, []
        cdef int[::1] first = _supernodes(parent, count)
        _cut(self, first, parent, count)
        _find_rows(self, graph, order, first, parent)
        _list_updates(self)

    cdef void* _allocate(self, int64_t size) except NULL:
        cdef unsigned char[::1] block = np.empty(size + 1, np.uint8)
        self.storage.append(block)
        return &block[0]

    def locate(self, Csc upper, const int[::1] position):
        """Group the matrix's entries by panel.

        Return (start, entry, place): for p from `start[s]` to `start[s + 1]`, entry `entry[p]`
        belongs at offset `place[p]` in panel s.
        """
        cdef int[::1] start = np.zeros(self.count + 2, np.int32)
        cdef int[::1] entry = np.empty(upper.nonzeros, np.int32)
        cdef int[::1] place = np.empty(upper.nonzeros, np.int32)
        cdef int[::1] column = np.empty(upper.nonzeros, np.int32)
        cdef int[::1] local_row = np.empty(self.size, np.int32)
        cdef int s, j, p, low, slot
        cdef Panel* panel
        with nogil:
            for j in range(self.size):
                for p in range(upper.raw.start[j], upper.raw.start[j + 1]):
                    start[self.panel_of[min(position[j], position[upper.raw.index[p]])] + 2] += 1
            for s in range(self.count):
                start[s + 2] += start[s + 1]
            for j in range(self.size):
                for p in range(upper.raw.start[j], upper.raw.start[j + 1]):
                    low = min(position[j], position[upper.raw.index[p]])
                    slot = start[self.panel_of[low] + 1]
                    start[self.panel_of[low] + 1] += 1
                    entry[slot], column[slot] = p, low
                    place[slot] = max(position[j], position[upper.raw.index[p]])
            for s in range(self.count):
                panel = &self.panel[s]
                for j in range(panel.height):
                    local_row[self.row[panel.rows + j]] = j
                for p in range(start[s], start[s + 1]):
                    place[p] = local_row[place[p]] + (column[p] - panel.first) * panel.height
        return start, entry, place

    def grid(self, int cells):
        """The stored entries of L, counted on a square grid of this many cells."""
        counts = np.zeros((cells, cells))
        cdef double[:, ::1] count = counts
        cdef int64_t s, i, j
        cdef const int* rows
        for s in range(self.count):
            rows = &self.row[self.panel[s].rows]
            for j in range(self.panel[s].width):
                for i in range(j, self.panel[s].height):
                    count[
                        <int64_t> rows[i] * cells // self.size,
                        <int64_t> rows[j] * cells // self.size,
                    ] += 1
        return counts

    def tree(self):
        """Return each panel's parent (−1 at a root), the flops that compute it, and its entries."""
        parents, work = np.empty(self.count, np.int32), np.empty((2, self.count))
        cdef int[::1] parent = parents
        cdef double[::1] flops = work[0], entries = work[1]
        cdef int s
        cdef int64_t u
        cdef Panel* source
        for s in range(self.count):
            parent[s] = self.panel[s].parent
            entries[s] = <double> self.panel[s].height * self.panel[s].width
            flops[s] = entries[s] * self.panel[s].width
            for u in range(self.update_start[s], self.update_start[s + 1]):
                source = &self.panel[self.update[u].source]
                flops[s] += (
                    2.0 * source.width
                    * (self.update[u].end - self.update[u].begin)
                    * (source.height - self.update[u].begin)
                )
        return parents, work[0], work[1]


cdef inline bint _worth_merging(int width, double zeros, double entries) noexcept nogil:
    """Stored zeros slow every solve, so only narrow supernodes may hold a large share."""
    if width <= 4:
        return zeros <= 0.3 * entries
    if width <= 16:
        return zeros <= 0.2 * entries
    if width <= 64:
        return zeros <= 0.1 * entries
    return zeros <= 0.04 * entries


cdef int[::1] _supernodes(const int[::1] parent, const int[::1] count):
    """The first column of each relaxed supernode, then the number of columns."""
    cdef int size = parent.shape[0], found = 0, begin = 0, end, width
    cdef int[::1] first = np.empty(size + 1, np.int32)
    cdef double own, held = 0, entries
    while begin < size:
        end, own = begin + 1, count[begin]
        while end < size and parent[end - 1] == end and count[end - 1] == count[end] + 1:
            own += count[end]
            end += 1
        held += own
        if found and parent[begin - 1] == begin:
            width = end - first[found - 1]
            entries = width * (0.5 * (width - 1) + count[end - 1])
            if _worth_merging(width, entries - held, entries):
                begin = end
                continue
        first[found], held = begin, own
        found += 1
        begin = end
    first[found] = size
    return first[:found + 1]


cdef _cut(Panels self, const int[::1] first, const int[::1] parent, const int[::1] count):
    """Slice each supernode into panels of nearly equal width, which share its list of rows."""
    cdef int supernodes = first.shape[0] - 1, s, j, begin, end, slices, width, height
    cdef int64_t rows = 0
    self.panel = <Panel*> self._allocate((supernodes + self.size // MAX_WIDTH) * sizeof(Panel))
    self.panel_of = np.empty(self.size, np.int32)
    for s in range(supernodes):
        begin, end = first[s], first[s + 1]
        for slices in range((end - begin + MAX_WIDTH - 1) // MAX_WIDTH, 0, -1):
            width = min(end - begin, ((end - begin + slices - 1) // slices + 7) // 8 * 8)
            height = end - begin + count[end - 1] - 1
            self.panel[self.count] = Panel(self.stored, rows, begin, width, height, NONE)
            for j in range(begin, begin + width):
                self.panel_of[j] = self.count
            self.tallest, self.widest = max(self.tallest, height), max(self.widest, width)
            self.stored += <int64_t> height * width
            self.count += 1
            rows += width
            begin += width
        rows += count[end - 1] - 1
    for s in range(self.count):
        j = parent[self.panel[s].first + self.panel[s].width - 1]
        self.panel[s].parent = NONE if j == NONE else self.panel_of[j]
    self.row = np.empty(rows, np.int32)


cdef _find_rows(
    Panels self, Graph graph, const int[::1] order, const int[::1] first, const int[::1] parent
):
    """Add row i to each supernode on the paths from its entries up to i: rows arrive sorted."""
    cdef int supernodes = first.shape[0] - 1, i, j, s
    cdef const int[::1] position = inverse_permutation(order)
    cdef int[::1] owner = np.empty(self.size, np.int32)
    cdef int[::1] latest = np.full(supernodes, NONE, np.int32)
    cdef int64_t[::1] cursor = np.empty(supernodes, np.int64)
    cdef int64_t p
    with nogil:
        for s in range(supernodes):
            cursor[s] = self.panel[self.panel_of[first[s]]].rows
            for j in range(first[s], first[s + 1]):
                owner[j] = s
        for i in range(self.size):
            s = owner[i]
            self.row[cursor[s]] = latest[s] = i
            cursor[s] += 1
            for p in range(graph.start[order[i]], graph.start[order[i] + 1]):
                j = position[graph.neighbour[p]]
                while j < i and latest[owner[j]] != i:
                    s = owner[j]
                    self.row[cursor[s]] = latest[s] = i
                    cursor[s] += 1
                    j = parent[first[s + 1] - 1]


cdef _list_updates(Panels self):
    """For each panel, list the earlier ones that have rows among its columns, in order."""
    cdef int64_t[::1] cursor = np.zeros(self.count + 2, np.int64)
    cdef int s
    with nogil:
        _walk_updates(self, &cursor[1] + 1, NULL)
        for s in range(self.count):
            cursor[s + 2] += cursor[s + 1]
    self.update = <Update*> self._allocate(cursor[self.count + 1] * sizeof(Update))
    with nogil:
        _walk_updates(self, &cursor[1], self.update)
    self.update_start = cursor[:self.count + 1]


cdef void _walk_updates(Panels self, int64_t* cursor, Update* updates) noexcept nogil:
    """Advance the target's cursor for each update, and record it there unless only counting."""
    cdef int source, target, begin, end
    cdef Panel* panel
    for source in range(self.count):
        panel = &self.panel[source]
        begin = panel.width
        while begin < panel.height:
            target, end = self.panel_of[self.row[panel.rows + begin]], begin + 1
            while end < panel.height and self.panel_of[self.row[panel.rows + end]] == target:
                end += 1
            if updates != NULL:
                updates[cursor[target]] = Update(source, begin, end)
            cursor[target] += 1
            begin = end
