"""Takes a Schur complement out of one factor's panels, and adds it into another's."""

import numpy as np

from libc.stdint cimport int64_t
from libc.string cimport memset

from pdq._ldl.simd cimport real
from pdq._ldl.supernodal._numeric cimport PanelFactor
from pdq._ldl.symbolic._panels cimport NONE, PULLING, Panel, Panels


def kept_part(PanelFactor factor):
    """Views of the kept panels' values, and of the sizes of what their diagonals have summed."""
    cdef Panels panels = factor.panels
    cdef int64_t begin = panels.stored, first = panels.size
    if panels.eliminated < panels.count:
        begin, first = panels.panel[panels.eliminated].values, panels.panel[panels.eliminated].first
    block = factor.storage[0].base
    offset = <size_t> factor.L - block.ctypes.data
    values = np.frombuffer(block, np.float32 if factor.is_single else float, panels.stored, offset)
    return values[begin:], np.asarray(factor.size)[first:]


def clear_pulling_panels(PanelFactor factor, bint is_single):
    """Make them ready for `add_complement`. From now on, this must precede each factorization."""
    cdef const Panel* panel
    cdef size_t unit = sizeof(float) if is_single else sizeof(double)
    cdef int s
    factor.is_preloaded = True
    with nogil:
        factor.size[:] = 0
        for s in range(factor.panels.count):
            panel = &factor.panels.panel[s]
            if panel.method == PULLING:
                memset(<char*> factor.L + unit * panel.values, 0, unit * panel.height * panel.width)


def add_complement(
    PanelFactor factor, const int64_t[:, ::1] layout, const int[::1] rows, const real[::1] values,
    const double[::1] sizes,
):
    """`layout` is as `Panels` gives it, and `rows` are positions in this factor."""
    cdef Panels panels = factor.panels
    cdef int[::1] place = np.empty(panels.tallest + 1, np.int32)
    cdef int k, j, i, height, target, column = 0
    cdef const int* own_rows
    cdef const real* source
    cdef const Panel* panel = NULL
    cdef real* sums
    with nogil:
        for k in range(layout.shape[0]):
            own_rows, height, target = &rows[layout[k, 1]], <int> layout[k, 3], NONE
            for j in range(<int> layout[k, 2]):
                if panels.panel_of[own_rows[j]] != target:
                    target = panels.panel_of[own_rows[j]]
                    panel = &panels.panel[target]
                    _find(own_rows, j, height, &panels.row[panel.rows], &place[0])
                source = &values[layout[k, 0] + <int64_t> j * height]
                sums = <real*> factor.L + panel.values + <int64_t> place[j] * panel.height
                for i in range(j, height):
                    sums[place[i]] += source[i]
                factor.size[own_rows[j]] += sizes[column]
                column += 1


cdef inline void _find(
    const int* rows, int begin, int end, const int* among, int* place
) noexcept nogil:
    """Both lists are sorted, and the second has all of the first."""
    cdef int i, found = 0
    for i in range(begin, end):
        while among[found] != rows[i]:
            found += 1
        place[i] = found
