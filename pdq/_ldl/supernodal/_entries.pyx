"""Where the matrix's entries go in the panels."""

import numpy as np

from pdq._ldl.symbolic._etree import inverse_permutation

from pdq._ldl.symbolic._panels cimport FRONTAL, Panel, Panels
from pdq._core._sparse cimport Columns, Csc


cdef class Entries:
    """For p from `start[s]` to `start[s + 1]`, entry `entry[p]` goes to offset `place[p]`.

    The offset is in panel s, or in its front if it has one. A panel's diagonal entries come first.
    """

    def __init__(self, Panels panels, Csc upper):
        cdef const int[::1] position = inverse_permutation(panels.order)
        cdef int[::1] cursor = np.zeros(panels.count + 2, np.int32)
        cdef unsigned char[::1] column = np.empty(upper.nonzeros, np.uint8)
        cdef int[::1] local_row = np.empty(panels.size, np.int32)
        self.entry = np.zeros(upper.nonzeros + LOOK_AHEAD, np.int32)
        self.place = np.empty(upper.nonzeros, np.int32)
        self.start = np.zeros(panels.count + 1, np.int32)
        assert panels.widest <= 256
        with nogil:
            _count(self, panels, upper.raw, position, cursor)
            _sort(self, panels, upper.raw, position, cursor, column)
            _find_places(self, panels, column, local_row)


cdef void _count(
    Entries self, Panels panels, Columns K, const int[::1] position, int[::1] cursor
) noexcept nogil:
    cdef int j, p, s
    for j in range(panels.size):
        for p in range(K.start[j], K.start[j + 1]):
            self.start[panels.panel_of[min(position[j], position[K.index[p]])] + 1] += 1
    for s in range(panels.count):
        self.start[s + 1] += self.start[s]
        cursor[s] = self.start[s] + panels.panel[s].width


cdef void _sort(
    Entries self, Panels panels, Columns K, const int[::1] position, int[::1] cursor,
    unsigned char[::1] column,
) noexcept nogil:
    """Leave each entry's row in `place`, and its column within its panel in `column`."""
    cdef int j, p, s, low, high, slot
    for j in range(panels.size):
        for p in range(K.start[j], K.start[j + 1]):
            low = min(position[j], position[K.index[p]])
            high = max(position[j], position[K.index[p]])
            s = panels.panel_of[low]
            slot = cursor[s] if low < high else self.start[s] + low - panels.panel[s].first
            cursor[s] += low < high
            self.entry[slot], self.place[slot] = p, high
            column[slot] = <unsigned char> (low - panels.panel[s].first)


cdef void _find_places(
    Entries self, Panels panels, const unsigned char[::1] column, int[::1] local_row
) noexcept nogil:
    cdef int s, i, p, stride
    cdef const Panel* panel
    for s in range(panels.count):
        panel = &panels.panel[s]
        stride = front_stride(panel.height) if panel.method == FRONTAL else panel.height
        for i in range(panel.height):
            local_row[panels.row[panel.rows + i]] = i
        for p in range(self.start[s], self.start[s + 1]):
            self.place[p] = local_row[self.place[p]] + column[p] * stride
