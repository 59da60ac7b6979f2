"""Where each front lies while it is open, and where its rows are in its parent's.

A parent's front opens while its first child's still is. So fronts at even and at odd depths have a
stack each, and the two grow away from each other.
"""

import numpy as np

from pdq._ldl.supernodal._entries cimport front_stride
from pdq._ldl.symbolic._panels cimport FRONTAL, NONE, OVERRUN, PARCEL, Panel, Panels


cdef class Fronts:
    def __init__(self, Panels panels):
        self.front = <Front*> panels.allocate(panels.count * sizeof(Front))
        self.relative = np.empty(_note_children(self, panels) + 1, np.int32)
        cdef unsigned char[::1] is_odd = np.zeros(panels.count, np.uint8)
        with nogil:
            _place(self, panels, is_odd)
            _relate(self, panels)


cdef int64_t _note_children(Fronts self, Panels panels) noexcept:
    """Return the number of rows that frontal panels have below them."""
    cdef int s
    cdef int64_t rows = 0
    cdef const Panel* panel
    for s in range(panels.count):
        panel = &panels.panel[s]
        has_parcels = panels.update_start[s] < panels.update_start[s + 1]
        self.front[s] = Front(0, rows, panel.height if has_parcels else panel.width, False, False)
        rows += panel.height - panel.width if panel.method == FRONTAL else 0
    for s in range(panels.count):
        panel = &panels.panel[s]
        if panel.method == FRONTAL and panel.parent != NONE:
            self.front[s].opens_parent = not self.front[panel.parent].is_open
            self.front[panel.parent].is_open = True
            self.front[panel.parent].columns = panels.panel[panel.parent].height
    return rows


cdef void _place(Fronts self, Panels panels, unsigned char[::1] is_odd) noexcept nogil:
    cdef int64_t used[2]
    cdef int s, parent
    used[0] = used[1] = 0
    for s in range(panels.count - 1, -1, -1):
        if panels.panel[s].parent != NONE:
            is_odd[s] = not is_odd[panels.panel[s].parent]
    for s in range(panels.count):
        parent = panels.panel[s].parent
        if panels.panel[s].method == PARCEL:
            self.front[s].offset = self.parcel_entries
            self.parcel_entries += _entries(self, panels, s) + OVERRUN
        elif panels.panel[s].method == FRONTAL:
            if not self.front[s].is_open:
                _push(self, panels, s, is_odd[s], used)
            if self.front[s].opens_parent and panels.panel[parent].method == FRONTAL:
                _push(self, panels, parent, is_odd[parent], used)
            used[is_odd[s]] -= _entries(self, panels, s)


cdef inline void _push(
    Fronts self, Panels panels, int s, bint is_odd, int64_t* used
) noexcept nogil:
    cdef int64_t before = used[is_odd]
    used[is_odd] += _entries(self, panels, s)
    self.front[s].offset = -used[is_odd] if is_odd else before
    self.stack_reach = max(self.stack_reach, used[is_odd] + OVERRUN)


cdef inline int64_t _entries(Fronts self, Panels panels, int s) noexcept nogil:
    return front_stride(panels.panel[s].height) * (self.front[s].columns + 1)


cdef void _relate(Fronts self, Panels panels) noexcept nogil:
    cdef int s, i, place
    cdef const Panel* panel
    cdef const int* parents_rows
    for s in range(panels.count):
        panel = &panels.panel[s]
        if panel.method == FRONTAL and panel.parent != NONE:
            place, parents_rows = 0, &panels.row[panels.panel[panel.parent].rows]
            for i in range(panel.height - panel.width):
                while parents_rows[place] != panels.row[panel.rows + panel.width + i]:
                    place += 1
                self.relative[self.front[s].relative + i] = place
