"""Solves with a supernodal factor.

Each thread has a *group* of subtrees and a vector of its own, whose entries for the *top* of the
tree gather that group's contributions. In the top, threads share each large panel.
"""

import numpy as np

cimport cython

from pdq._ldl.supernodal._numeric cimport PanelFactor
from pdq._ldl.symbolic._panels cimport Panel
from pdq._ldl.simd cimport subtract_product, subtract_transposed_product
from pdq._runtime._team cimport Task
from pdq._runtime.pointers cimport floats, indices

cdef enum:
    STRIP = 4  # columns of a panel that are solved together, in one pass over the rows below
    SHORT = 48  # rows of a strip that gains nothing from being gathered for vector instructions
    SHARED_ENTRIES = 16000  # a panel with this many below its triangle is worth sharing


@cython.final
cdef class PanelSolver:
    """`groups` lists ranges of panels as begin, end, begin, ...; the last list is the top."""

    cdef PanelFactor factor
    cdef const int[::1] order, ranges, group_start
    cdef int top
    cdef double[:, ::1] x, gathered
    cdef const Panel* panels
    cdef const Panel* shared
    cdef const double* L
    cdef const double* D
    cdef const int* row
    cdef double* vector

    def __init__(self, PanelFactor factor, order, groups):
        self.factor, self.order, self.top = factor, order, len(groups) - 1
        self.ranges = np.array([edge for group in groups for edge in group], np.int32)
        self.group_start = np.array([0, *map(len, groups)]).cumsum(dtype=np.int32)
        self.x = np.empty((len(groups), factor.panels.size + 1))
        self.gathered = np.empty((len(groups), factor.panels.tallest + 16))
        self.L, self.D, self.row = floats(factor.L), floats(factor.D), indices(factor.panels.row)
        self.panels = factor.panels.panel

    def solve(self, double[::1] vector):
        """Overwrite `vector` with the solution for that right-hand side."""
        if vector.shape[0] == 0:
            return
        self.vector = &vector[0]
        with nogil:
            self.set_top(False)
            self.factor.team.run(<Task> _forward_group, <void*> self, self.top)
            _forward_group(self, self.top, 0)
            _backward_group(self, self.top, 0)
            self.set_top(True)
            self.factor.team.run(<Task> _backward_group, <void*> self, self.top)

    cdef inline int first_column(self, int edge) noexcept nogil:
        cdef int s = self.ranges[edge]
        return self.panels[s].first if s < self.factor.panels.count else self.factor.panels.size

    cdef void set_top(self, bint is_solved) noexcept nogil:
        """Give each group's vector the top's solution, or zeros to gather into."""
        cdef int edge, group, k
        for group in range(self.top):
            for edge in range(self.group_start[self.top], self.ranges.shape[0], 2):
                for k in range(self.first_column(edge), self.first_column(edge + 1)):
                    self.x[group, k] = self.x[self.top, k] if is_solved else 0

    cdef inline bint is_shared(self, const Panel* panel, int group) noexcept nogil:
        return group == self.top > 0 and (
            (panel.height - panel.width) * panel.width >= SHARED_ENTRIES
        )

    cdef inline void forward(self, const Panel* panel, double* x, int group) noexcept nogil:
        cdef const double* block = self.L + panel.values
        cdef const int* rows = self.row + panel.rows
        cdef int i, height = panel.height, width = panel.width
        cdef double a = x[panel.first], b
        if width == 1:
            for i in range(1, height):
                x[rows[i]] -= block[i] * a
            return
        if width == 2:
            b = x[panel.first + 1] = x[panel.first + 1] - block[1] * a
            for i in range(2, height):
                x[rows[i]] -= block[i] * a + block[i + height] * b
            return
        if width <= STRIP and height <= SHORT:
            _forward_short(block, rows, height, width, x)
            return
        cdef double* y = &self.gathered[group, 0]
        for i in range(height):
            y[i] = x[rows[i]]
        if self.is_shared(panel, group):
            _forward_strips(block, height, width, width, y)
            self.shared = panel
            self.factor.team.run(<Task> _forward_share, <void*> self, self.top)
        else:
            _forward_strips(block, height, height, width, y)
        for i in range(height):
            x[rows[i]] = y[i]

    cdef inline void backward(self, const Panel* panel, double* x, int group) noexcept nogil:
        cdef const double* block = self.L + panel.values
        cdef const int* rows = self.row + panel.rows
        cdef int i, first = panel.first, height = panel.height, width = panel.width
        cdef double a = x[first] / self.D[first], b
        if width == 1:
            for i in range(1, height):
                a -= block[i] * x[rows[i]]
            x[first] = a
            return
        if width == 2:
            b = x[first + 1] / self.D[first + 1]
            for i in range(2, height):
                a -= block[i] * x[rows[i]]
                b -= block[i + height] * x[rows[i]]
            x[first], x[first + 1] = a - block[1] * b, b
            return
        if width <= STRIP and height <= SHORT:
            _backward_short(block, rows, height, width, self.D + first, x)
            return
        cdef double* y = &self.gathered[group, 0]
        for i in range(width):
            y[i] = x[first + i] / self.D[first + i]
        for i in range(width, height):
            y[i] = x[rows[i]]
        if self.is_shared(panel, group):
            self.shared = panel
            self.factor.team.run(<Task> _backward_share, <void*> self, self.top)
            _backward_strips(block, height, width, width, y)
        else:
            _backward_strips(block, height, height, width, y)
        for i in range(width):
            x[first + i] = y[i]


cdef void _forward_group(PanelSolver self, int group, int worker) noexcept nogil:
    cdef double* x = &self.x[group, 0]
    cdef int edge, k, s, other
    for edge in range(self.group_start[group], self.group_start[group + 1], 2):
        for k in range(self.first_column(edge), self.first_column(edge + 1)):
            x[k] = self.vector[self.order[k]]
        for other in range(self.top if group == self.top else 0):
            for k in range(self.first_column(edge), self.first_column(edge + 1)):
                x[k] += self.x[other, k]
    for edge in range(self.group_start[group], self.group_start[group + 1], 2):
        for s in range(self.ranges[edge], self.ranges[edge + 1]):
            self.forward(self.panels + s, x, group)


cdef void _backward_group(PanelSolver self, int group, int worker) noexcept nogil:
    cdef double* x = &self.x[group, 0]
    cdef int edge, k, s
    for edge in range(self.group_start[group + 1] - 2, self.group_start[group] - 2, -2):
        for s in range(self.ranges[edge + 1] - 1, self.ranges[edge] - 1, -1):
            self.backward(self.panels + s, x, group)
        for k in range(self.first_column(edge), self.first_column(edge + 1)):
            self.vector[self.order[k]] = x[k]


cdef void _forward_share(PanelSolver self, int part, int worker) noexcept nogil:
    """One share of the rows below the shared panel's triangle."""
    cdef const Panel* panel = self.shared
    cdef Py_ssize_t below = panel.height - panel.width
    cdef int begin = <int> (panel.width + below * part // self.top)
    cdef int end = <int> (panel.width + below * (part + 1) // self.top)
    cdef double* y = &self.gathered[self.top, 0]
    subtract_product(
        end - begin, panel.width, self.L + panel.values + begin, panel.height, y, y + begin
    )


cdef void _backward_share(PanelSolver self, int part, int worker) noexcept nogil:
    """One share of the shared panel's columns, below its triangle."""
    cdef const Panel* panel = self.shared
    cdef int begin = panel.width * part // self.top, end = panel.width * (part + 1) // self.top
    cdef const double* block = self.L + panel.values + begin * panel.height + panel.width
    cdef double* y = &self.gathered[self.top, 0]
    subtract_transposed_product(
        panel.height - panel.width, end - begin, block, panel.height, y + panel.width, y + begin
    )


cdef inline void _forward_short(
    const double* block, const int* rows, int height, int width, double* x
) noexcept nogil:
    """Three or four columns, in one pass and without gathering."""
    cdef const double* second = block + height
    cdef const double* third = second + height
    cdef const double* last = block + (width - 1) * height
    cdef double* own = x + rows[0]
    cdef double a = own[0], b = own[1] - block[1] * a, c = own[2] - block[2] * a - second[2] * b
    cdef double d = 0
    cdef int i
    own[1], own[2] = b, c
    if width == 4:
        d = own[3] = own[3] - block[3] * a - second[3] * b - third[3] * c
    for i in range(width, height):
        x[rows[i]] -= (block[i] * a + second[i] * b) + (third[i] * c + last[i] * d)


cdef inline void _backward_short(
    const double* block, const int* rows, int height, int width, const double* D, double* x
) noexcept nogil:
    cdef const double* second = block + height
    cdef const double* third = second + height
    cdef const double* last = block + (width - 1) * height
    cdef double* own = x + rows[0]
    cdef double a = own[0] / D[0], b = own[1] / D[1], c = own[2] / D[2], known
    cdef double d = own[width - 1] / D[width - 1]
    cdef int i
    for i in range(width, height):
        known = x[rows[i]]
        a, b = a - block[i] * known, b - second[i] * known
        c, d = c - third[i] * known, d - last[i] * known
    if width == 4:
        own[3], a, b, c = d, a - block[3] * d, b - second[3] * d, c - third[3] * d
    b -= second[2] * c
    own[0], own[1], own[2] = a - block[2] * c - block[1] * b, b, c


cdef inline void _forward_strips(
    const double* block, int stride, int height, int width, double* y
) noexcept nogil:
    cdef int i, j, end, begin = 0
    while begin < width:
        end = min(begin + STRIP, width)
        for j in range(begin, end):
            for i in range(j + 1, end):
                y[i] -= block[i + j * stride] * y[j]
        subtract_product(
            height - end, end - begin, block + begin * stride + end, stride, y + begin, y + end
        )
        begin = end


cdef inline void _backward_strips(
    const double* block, int stride, int height, int width, double* y
) noexcept nogil:
    cdef int i, j, begin, end = width
    while end > 0:
        begin = max(end - STRIP, 0)
        subtract_transposed_product(
            height - end, end - begin, block + begin * stride + end, stride, y + end, y + begin
        )
        for j in range(end - 2, begin - 1, -1):
            for i in range(j + 1, end):
                y[j] -= block[i + j * stride] * y[i]
        end = begin
