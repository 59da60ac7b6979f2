"""The layout of a supernodal factor.

A *panel* is a supernode, or a slice of a wide one, stored as one dense block. A parcel is listed
as a panel without columns. Offsets within a panel fit 32 bits: one too tall for that would make a
factor of 10¹³ entries, which is refused for its memory.
"""

import numpy as np

from pdq._ldl.symbolic._etree import inverse_permutation
from pdq._ldl.symbolic._runs import order_for_runs

from pdq._ldl.symbolic._graph cimport Graph
from pdq._ldl.symbolic._sequence cimport Sequence
from pdq._ldl.symbolic._supernodes cimport Supernodes

cdef enum:
    # A front's columns are eliminated one by one, which is fast only while they are few. But each
    # slice must pass the rest of the front on, so a tall one has slices of twice this width.
    WIDEST_FRONTAL = 16
    TALL_FRONT = 100


cdef class Panels:
    """The panels of the factor. Their `order` differs from the given one within supernodes.

    The first `eliminated` are factored. The others only take those ones' updates.
    """

    def __init__(
        self, Graph graph, const int[::1] order, Sequence sequence, int widest, const int[::1] heavy
    ):
        """The updates of the `heavy` supernodes get long runs of rows, the first ones above all."""
        self.size, self.storage = graph.size, []
        cdef Supernodes tree = sequence.tree
        cdef int[::1] first_panel = np.empty(tree.count, np.int32)
        _slice(self, sequence, widest, first_panel)
        self.eliminated = self.count
        if tree.eliminated < tree.count:
            self.eliminated = first_panel[tree.eliminated]
        _link(self, sequence, first_panel)
        _reorder(self, order, tree, first_panel)
        _find_rows(self, graph, tree, first_panel)
        if heavy.shape[0]:
            _make_runs(self, tree, first_panel, heavy)
            _find_rows(self, graph, tree, first_panel)
        _list_updates(self)

    cdef void* allocate(self, int64_t size) except NULL:
        """Memory that lasts as long as the panels."""
        cdef unsigned char[::1] block = np.empty(size + 1, np.uint8)
        self.storage.append(block)
        return &block[0]

    def rows(self):
        """Every panel's list of rows. The slices of a supernode share one."""
        return np.asarray(self.row)

    def layout(self, int begin):
        """A row of (values, rows, width, height) for each panel with columns, from `begin` on."""
        result = np.empty((self.count - begin, 4), np.int64)
        cdef int64_t[:, ::1] table = result
        cdef const Panel* panel
        cdef int k
        for k in range(self.count - begin):
            panel = &self.panel[begin + k]
            table[k, 0], table[k, 1] = panel.values, panel.rows
            table[k, 2], table[k, 3] = panel.width, panel.height
        return result[result[:, 2] > 0]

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


cdef _slice(Panels self, Sequence sequence, int widest, int[::1] first_panel):
    """Cut each supernode into panels of nearly equal width, which share its list of rows."""
    cdef Supernodes tree = sequence.tree
    cdef int unit, k, s, left, most, slices, width, column = 0
    cdef int64_t rows = 0
    cdef Method method
    self.panel = <Panel*> self.allocate(
        (<int64_t> tree.count + sequence.count + self.size // WIDEST_FRONTAL)
        * sizeof(Panel)
    )
    self.panel_of = np.empty(self.size, np.int32)
    for unit in range(sequence.count):
        for k in range(sequence.start[unit], sequence.start[unit + 1]):
            s = sequence.supernode[k]
            first_panel[s], left, method, most = self.count, tree.width[s], PULLING, widest
            if sequence.is_frontal[s]:
                method, most = FRONTAL, WIDEST_FRONTAL << (left + tree.below[s] > TALL_FRONT)
            for slices in range((left + most - 1) // most, 0, -1):
                width = _rounded_up((left + slices - 1) // slices, 4 if most < 64 else 16)
                width = min(width, left)
                _append(self, Panel(0, rows, column, width, left + tree.below[s], NONE, method))
                rows, column, left = rows + width, column + width, left - width
            rows += tree.below[s]
        if sequence.parcel_for[unit] != NONE:
            _append(self, Panel(0, 0, column, 0, 0, NONE, PARCEL))
        self.stored += OVERRUN
    self.row = np.empty(rows + 1, np.int32)


cdef inline int _rounded_up(int number, int step) noexcept nogil:
    return (number + step - 1) // step * step


cdef inline void _append(Panels self, Panel panel) noexcept nogil:
    cdef int j
    panel.values, panel.parent = self.stored, self.count + 1
    for j in range(panel.first, panel.first + panel.width):
        self.panel_of[j] = self.count
    self.tallest, self.widest = max(self.tallest, panel.height), max(self.widest, panel.width)
    self.stored += <int64_t> panel.height * panel.width
    self.panel[self.count] = panel
    self.count += 1


cdef _link(Panels self, Sequence sequence, const int[::1] first_panel):
    """Give each supernode's last slice its parent, and each parcel its parent and its rows."""
    cdef Supernodes tree = sequence.tree
    cdef int s, parent, unit, model, last, parcel
    for s in range(tree.count):
        parent, unit = tree.parent[s], sequence.unit_of[s]
        last = _last_slice(self, tree, first_panel, s)
        self.panel[last].parent = NONE if parent == NONE else first_panel[parent]
        model = sequence.parcel_for[unit]
        if model == NONE or sequence.unit_of[parent] == unit:
            continue
        parcel = sequence.supernode[sequence.start[unit + 1] - 1]
        parcel = _last_slice(self, tree, first_panel, parcel) + 1
        self.panel[parcel].parent, self.panel[last].parent = first_panel[parent], parcel
        self.panel[parcel].rows = self.panel[first_panel[model]].rows
        self.panel[parcel].height = self.panel[first_panel[model]].height
        if model == s:
            self.panel[parcel].rows += tree.width[s]
            self.panel[parcel].height -= tree.width[s]


cdef inline int _last_slice(
    Panels self, Supernodes tree, const int[::1] first_panel, int s
) noexcept nogil:
    return self.panel_of[self.panel[first_panel[s]].first + tree.width[s] - 1]


cdef _reorder(Panels self, const int[::1] order, Supernodes tree, const int[::1] first_panel):
    self.order = np.empty(self.size, np.int32)
    cdef int[::1] new_order = self.order, placed = np.zeros(tree.count, np.int32)
    cdef int j, s
    for j in range(self.size):
        s = tree.owner[j]
        new_order[self.panel[first_panel[s]].first + placed[s]] = order[j]
        placed[s] += 1


cdef _make_runs(Panels self, Supernodes tree, const int[::1] first_panel, const int[::1] heavy):
    cdef int[::1] owner = np.empty(self.size, np.int32)
    cdef int64_t[::1] begin = np.empty(heavy.shape[0], np.int64)
    cdef int j, s
    for s in range(tree.count):
        j = self.panel[first_panel[s]].first
        owner[j:j + tree.width[s]] = s
    # Kept columns stay in their places, so each is a set of its own.
    for j in range(self.size):
        owner[j] = owner[j] if owner[j] < tree.eliminated else ~j
    for j in range(heavy.shape[0]):
        begin[j] = self.panel[first_panel[heavy[j]]].rows + tree.width[heavy[j]]
    columns = order_for_runs(owner, self.row, begin, np.take(tree.below, heavy))
    self.order = np.take(self.order, columns)


cdef struct RowList:
    int64_t cursor
    int latest
    int parent


cdef _find_rows(Panels self, Graph graph, Supernodes tree, const int[::1] first_panel):
    """Add row i to each supernode on the paths from its entries up to i: rows arrive sorted."""
    cdef const int[::1] order = self.order, position = inverse_permutation(self.order)
    cdef int[::1] owner = np.empty(self.size, np.int32)
    cdef int64_t[:, ::1] storage = np.empty((tree.count + 1, 2), np.int64)
    cdef RowList* lists = <RowList*> &storage[0, 0]
    cdef const Panel* panel
    cdef int i, j, s
    cdef int64_t p
    with nogil:
        for s in range(tree.count):
            panel = &self.panel[first_panel[s]]
            lists[s] = RowList(panel.rows, NONE, tree.parent[s])
            for j in range(panel.first, panel.first + tree.width[s]):
                owner[j] = s
        for i in range(self.size):
            s = owner[i]
            self.row[lists[s].cursor] = lists[s].latest = i
            lists[s].cursor += 1
            for p in range(graph.start[order[i]], graph.start[order[i] + 1]):
                j = position[graph.neighbour[p]]
                s = owner[min(i, j)]
                while lists[s].latest != i:
                    self.row[lists[s].cursor] = lists[s].latest = i
                    lists[s].cursor += 1
                    s = lists[s].parent


cdef _list_updates(Panels self):
    """For each panel, list the earlier ones that it pulls from, in order."""
    cdef int64_t[::1] cursor = np.zeros(self.count + 2, np.int64)
    cdef int s
    with nogil:
        _walk_updates(self, &cursor[1] + 1, NULL)
        for s in range(self.count):
            cursor[s + 2] += cursor[s + 1]
    self.update = <Update*> self.allocate(cursor[self.count + 1] * sizeof(Update))
    with nogil:
        _walk_updates(self, &cursor[1], self.update)
    self.update_start = cursor[:self.count + 1]


cdef void _walk_updates(Panels self, int64_t* cursor, Update* updates) noexcept nogil:
    """Advance the target's cursor for each update, and record it there unless only counting."""
    cdef int source, target, begin, end
    cdef const Panel* panel
    cdef const int* rows
    for source in range(self.eliminated):
        panel = &self.panel[source]
        rows = &self.row[panel.rows]
        begin = panel.height if panel.method == FRONTAL else panel.width
        while begin < panel.height:
            if self.panel[panel.parent].method == FRONTAL:
                target, end = panel.parent, panel.height
            else:
                target, end = self.panel_of[rows[begin]], begin + 1
                while end < panel.height and self.panel_of[rows[end]] == target:
                    end += 1
            if updates != NULL:
                updates[cursor[target]] = Update(source, begin, end, begin, panel.height)
            cursor[target] += 1
            begin = end
