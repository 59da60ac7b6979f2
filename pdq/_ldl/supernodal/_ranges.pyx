"""Cuts the sequence of panels into ranges that threads can take."""

import numpy as np

from pdq._ldl.symbolic._panels cimport FRONTAL, NONE, Panels


def split_tree(Panels panels, const double[::1] work, double grain, double alone):
    """Return where each range starts, and then the end. A range has about `grain` work.

    It is a run of whole subtrees, or a piece of a chain in the top of the tree. No unit is divided,
    and one in the top with more work than `alone` is a range by itself. No range has both
    panels that are eliminated and others.
    """
    cdef double[::1] subtree = np.array(work)
    cdef int s, parent, begin = 0
    cdef double held = 0, own = 0
    cdef bint is_top, was_top = False, joins = True
    for s in range(panels.count):
        if panels.panel[s].parent != NONE:
            subtree[panels.panel[s].parent] += subtree[s]
    cdef int[::1] last = _last_panels(panels)
    starts = [0]
    for s in range(panels.count):
        own += work[s]
        if last[s] != s:
            continue
        is_top = subtree[s] > grain
        if begin:
            parent = panels.panel[begin - 1].parent
            if is_top:
                joins = was_top and parent != NONE and last[parent] == s and held + own <= alone
            else:
                is_inside = parent != NONE and subtree[last[parent]] <= grain
                joins = not was_top and (is_inside or held + subtree[s] <= grain)
        if not joins or 0 < begin == panels.eliminated:
            starts.append(begin)
            held = 0
        begin, held, own, was_top = s + 1, held + own, 0, is_top
    return np.array([*starts, panels.count], np.int32)


cdef int[::1] _last_panels(Panels panels):
    """Of each panel's unit."""
    cdef int[::1] last = np.empty(panels.count, np.int32)
    cdef int s
    for s in range(panels.count - 1, -1, -1):
        ends_unit = panels.panel[s].method != FRONTAL or panels.panel[s].parent == NONE
        last[s] = s if ends_unit else last[s + 1]
    return last
