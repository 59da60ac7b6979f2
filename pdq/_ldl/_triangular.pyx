"""Solves with a supernodal factor."""

import numpy as np

cimport cython

from pdq._ldl._numeric cimport PanelFactor
from pdq._ldl._panels cimport Panel
from pdq._ldl.simd cimport subtract_product, subtract_transposed_product
from pdq._runtime.pointers cimport floats, indices

cdef enum:
    STRIP = 4  # columns of a panel that are solved together, in one pass over the rows below


@cython.final
cdef class PanelSolver:
    cdef PanelFactor factor
    cdef const int[::1] order
    cdef double[::1] x, gathered
    cdef const double* L
    cdef const double* D
    cdef const int* row

    def __init__(self, PanelFactor factor, order):
        self.factor, self.order = factor, order
        self.x, self.gathered = np.empty(factor.panels.size), np.empty(factor.panels.tallest)
        self.L, self.D, self.row = floats(factor.L), floats(factor.D), indices(factor.panels.row)

    def solve(self, double[::1] vector):
        """Overwrite `vector` with the solution for that right-hand side."""
        cdef int s, k, size = self.factor.panels.size, count = self.factor.panels.count
        cdef const Panel* panel = self.factor.panels.panel
        cdef double* x = floats(self.x)
        cdef double* gathered = floats(self.gathered)
        with nogil:
            for k in range(size):
                x[k] = vector[self.order[k]]
            for s in range(count):
                self.forward(panel + s, x, gathered)
            for k in range(size):
                x[k] /= self.D[k]
            for s in range(count - 1, -1, -1):
                self.backward(panel + s, x, gathered)
            for k in range(size):
                vector[self.order[k]] = x[k]

    cdef inline void forward(self, const Panel* panel, double* x, double* y) noexcept nogil:
        cdef const double* block = self.L + panel.values
        cdef const int* rows = self.row + panel.rows
        cdef int i, j, begin = 0, end, height = panel.height, width = panel.width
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
        for i in range(height):
            y[i] = x[rows[i]]
        while begin < width:
            end = min(begin + STRIP, width)
            for j in range(begin, end):
                for i in range(j + 1, end):
                    y[i] -= block[i + j * height] * y[j]
            subtract_product(
                height - end, end - begin, block + begin * height + end, height, y + begin, y + end
            )
            begin = end
        for i in range(height):
            x[rows[i]] = y[i]

    cdef inline void backward(self, const Panel* panel, double* x, double* y) noexcept nogil:
        cdef const double* block = self.L + panel.values
        cdef const int* rows = self.row + panel.rows
        cdef int i, j, begin, height = panel.height, width = panel.width, end = width
        cdef double a = 0, b = 0
        if width == 1:
            for i in range(1, height):
                a += block[i] * x[rows[i]]
            x[panel.first] -= a
            return
        if width == 2:
            for i in range(2, height):
                a += block[i] * x[rows[i]]
                b += block[i + height] * x[rows[i]]
            x[panel.first + 1] -= b
            x[panel.first] -= a + block[1] * x[panel.first + 1]
            return
        for i in range(height):
            y[i] = x[rows[i]]
        while end > 0:
            begin = max(end - STRIP, 0)
            subtract_transposed_product(
                height - end, end - begin, block + begin * height + end, height, y + end, y + begin
            )
            for j in range(end - 2, begin - 1, -1):
                for i in range(j + 1, end):
                    y[j] -= block[i + j * height] * y[i]
            end = begin
        for i in range(width):
            x[panel.first + i] = y[i]
