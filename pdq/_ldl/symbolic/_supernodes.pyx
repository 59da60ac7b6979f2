"""Groups the columns of L into relaxed supernodes, each stored as one dense block.

A child joins its parent if the zeros that this stores cost less than handling the child apart.
"""

import numpy as np

cdef int NONE = -1

# Processor cycles in one factorization and its solves: for a supernode, a row below it, a stored
# entry, an entry of the update that it scatters, and a multiplication.
cdef double PER_SUPERNODE = 150
cdef double PER_ROW = 12
cdef double PER_ENTRY = 20
cdef double PER_UPDATE_ENTRY = 0.6
cdef double PER_PRODUCT = 0.17


cdef class Supernodes:
    """A forest in which children come first. `owner` gives the supernode of each column.

    A supernode has `width` columns, and `below` more rows. The first `eliminated` supernodes are
    factored. Any others hold a Schur complement, so they store no zeros and keep their order.
    """

    def __init__(self, const int[::1] parent, const int[::1] count, int kept=0):
        """The arrays are `elimination_tree`'s. The last `kept` columns are not eliminated."""
        cdef int size = parent.shape[0], first_kept = size - kept, j, s
        cdef int[:, ::1] table = np.empty((7, size), np.int32)
        cdef int[::1] joined = table[4], last_child = table[5], sibling = table[6]
        cdef int[::1] width = table[0], below = table[1], above = table[2], owner = table[3]
        with nogil:
            # Until the end, a supernode is known by its last column.
            last_child[:] = NONE
            for j in range(size):
                width[j], below[j], joined[j] = 1, count[j] - 1, j
                s = last_child[j]
                while s != NONE:
                    if (
                        _gains_by_joining(width[s], below[s], width[j], below[j])
                        if j < first_kept
                        else first_kept <= s == j - 1 and below[s] == count[j]
                    ):
                        width[j] += width[s]
                        joined[s] = j
                    s = sibling[s]
                if parent[j] != NONE:
                    sibling[j], last_child[parent[j]] = last_child[parent[j]], j
            for j in range(size):
                if joined[j] == j:
                    s = owner[j] = self.count
                    width[s], below[s], above[s] = width[j], below[j], parent[j]
                    self.count += 1
                    self.eliminated += j < first_kept
            for j in range(size - 1, -1, -1):
                owner[j] = owner[joined[j]]
            for s in range(self.count):
                above[s] = NONE if above[s] == NONE else owner[above[s]]
                self.entries += entries_of(width[s], below[s])
        self.width, self.below = width[:self.count], below[:self.count]
        self.parent, self.owner = above[:self.count], owner


cdef inline bint _gains_by_joining(
    int width, int below, int parents_width, int parents_below
) noexcept nogil:
    cdef double apart = _cycles(width, below) + _cycles(parents_width, parents_below)
    return _cycles(width + parents_width, parents_below) <= apart


cdef inline double _cycles(double width, double below) noexcept nogil:
    cdef double products = width * (width * width / 6 + below * (width + below) / 2)
    return (
        PER_SUPERNODE
        + below * (PER_ROW + PER_UPDATE_ENTRY * below / 2)
        + PER_ENTRY * entries_of(width, below)
        + PER_PRODUCT * products
    )
