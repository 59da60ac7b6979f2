"""The adjacency graph of a symmetric matrix, which orderings and elimination trees work on."""

import numpy as np

from pdq._core._sparse cimport Columns, Csc


cdef class Graph:
    """Node i's neighbours are `neighbour[start[i]:start[i + 1]]`; none is i itself."""

    def __init__(self, start, neighbour):
        self.start, self.neighbour, self.size = start, neighbour, len(start) - 1

    @property
    def edges(self):
        return self.start[self.size] // 2

    def with_links(self, later, earlier):
        """With more neighbours for the `later` nodes alone, which is all that `Panels` reads."""
        start, counts = np.asarray(self.start), np.bincount(later, minlength=self.size)
        added = earlier[np.argsort(later, kind="stable")]
        neighbour = np.insert(self.neighbour[:start[self.size]], start[1:].repeat(counts), added)
        return Graph(start + np.append(0, np.cumsum(counts)), neighbour)

    def restricted_to(self, const int[::1] kept):
        """The graph of these nodes alone, numbered as they are listed."""
        cdef int[::1] number = np.full(self.size, -1, np.int32)
        cdef int64_t[::1] start = np.zeros(kept.shape[0] + 1, np.int64)
        cdef int64_t p, used = 0
        cdef int k
        for k in range(kept.shape[0]):
            number[kept[k]] = k
            used += self.start[kept[k] + 1] - self.start[kept[k]]
        cdef int[::1] neighbour = np.empty(used + 1, np.int32)
        with nogil:
            used = 0
            for k in range(kept.shape[0]):
                for p in range(self.start[kept[k]], self.start[kept[k] + 1]):
                    neighbour[used] = number[self.neighbour[p]]
                    used += neighbour[used] >= 0
                start[k + 1] = used
        return Graph(start, neighbour[:used])


def graph_of(Csc upper):
    """The graph of the matrix whose upper triangle is given."""
    cdef int size = upper.columns, i, j, p
    cdef Columns K = upper.raw
    cdef int64_t[::1] cursor = np.zeros(size + 2, np.int64)
    with nogil:
        for j in range(size):
            for p in range(K.start[j], K.start[j + 1]):
                if K.index[p] != j:
                    cursor[K.index[p] + 2] += 1
                    cursor[j + 2] += 1
        for j in range(size):
            cursor[j + 2] += cursor[j + 1]
    cdef int[::1] neighbour = np.empty(cursor[size + 1], np.int32)
    with nogil:
        for j in range(size):
            for p in range(K.start[j], K.start[j + 1]):
                i = K.index[p]
                if i != j:
                    neighbour[cursor[i + 1]] = j
                    neighbour[cursor[j + 1]] = i
                    cursor[i + 1] += 1
                    cursor[j + 1] += 1
    return Graph(cursor[:size + 1], neighbour)
