"""Splits the tree of panels into tasks for the threads."""

import numpy as np


def split_tree(const int[::1] parent, const double[::1] work, double grain):
    """Return (begin, end, level): ranges of panels that together cover the tree.

    Level 0 holds runs of whole subtrees, of about `grain` work, which depend on nothing else.
    Every other range is one panel, and depends only on ranges of lower levels.
    """
    cdef int size = parent.shape[0], s, count = 0
    cdef double[::1] subtree = np.array(work)
    cdef int[::1] height = np.zeros(size, np.int32)
    ranges = np.empty((3, size), np.int32)
    cdef int[::1] begin = ranges[0], end = ranges[1], level = ranges[2]
    cdef double held = 0
    cdef bint is_top, may_cut = True
    for s in range(size):
        if parent[s] >= 0:
            subtree[parent[s]] += subtree[s]
    for s in range(size):
        is_top = subtree[s] > grain
        if is_top:
            height[s] += 1
            if parent[s] >= 0:
                height[parent[s]] = max(height[parent[s]], height[s])
        if count == 0 or is_top or level[count - 1] > 0 or (may_cut and held >= grain):
            begin[count], level[count], held = s, height[s], 0
            count += 1
        end[count - 1] = s + 1
        held += work[s]
        may_cut = parent[s] < 0 or subtree[parent[s]] > grain
    return ranges[0, :count], ranges[1, :count], ranges[2, :count]
