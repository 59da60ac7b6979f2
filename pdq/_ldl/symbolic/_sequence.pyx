"""Decides how each supernode is factored, and in what order.

Low in the tree, where supernodes are short, the method is multifrontal: a *frontal* supernode adds
its whole update to its parent's dense front, which stays in cache. Tall fronts would double the
memory, so higher up each supernode *pulls* its updates from the earlier ones.

A *unit* is a pulling supernode, or frontal ones that one thread factors in one go. These leave
their update in a *parcel*, a front that is kept until the parent's turn comes.

An *exposed* supernode is read or written from outside: it holds a Schur complement, or takes some
in. So it pulls however short it is, and the small subtrees under a short one share their parcels.
"""

import numpy as np

from pdq._ldl.symbolic._etree import postorder

cimport cython

from pdq._ldl.symbolic._supernodes cimport entries_of

cdef enum:
    NONE = -1
    # A supernode's bookkeeping counts as this many entries.
    OVERHEAD = 15
    # A taller front would no longer stay in cache.
    TALLEST_FRONT = 450

# A parcel is at most this share of the size of its unit, which bounds the parcels' memory.
cdef double PARCEL_SHARE = 0.5
# No unit is cut off for another thread's sake with less than this share of the grain.
cdef double LEAST_SHARE = 1.0 / 32


@cython.final
cdef class Sequence:
    """Unit u is `supernode[start[u]:start[u + 1]]`, and follows every unit that it depends on.

    If its `parcel_for` is its last supernode, then its parcel has the rows below that one. If it is
    that one's parent, the parcel has the parent's rows. NONE means no parcel.
    """

    def __init__(self, Supernodes tree, double grain, const int[::1] exposed):
        """A frontal subtree of more than `grain` entries is cut into units."""
        cdef int[:, ::1] table = np.empty((10, tree.count + 2), np.int32)
        table[:, :] = NONE
        cdef double[:, ::1] sizes = np.zeros((3, tree.count))
        self.tree, self._size, self._pending, self._run_size = tree, sizes[0], sizes[1], sizes[2]
        self.supernode, self.start, self.unit_of = table[0], table[1], table[2]
        self.parcel_for, self.is_frontal = table[3], table[4]
        self._run_of, self._open_run, self._run_length = table[5], table[6], table[7]
        cdef int[::1] heaviest = table[8], siblings = self.supernode[:tree.count]
        cdef int s, parent, listed = 0
        self._gathers = table[9]
        self._gathers[:] = False
        for s in exposed:
            self.is_frontal[s] = False
            self._gathers[s] = tree.width[s] + tree.below[s] <= TALLEST_FRONT
        self._choose_frontal(heaviest)
        self._give_parcels(heaviest, grain)
        # A front opens when its first child ends. With the heaviest first, few are open at once.
        for s in range(tree.count):
            if self.is_frontal[s] and heaviest[s] != NONE:
                siblings[listed], listed = heaviest[s], listed + 1
        for s in range(tree.count):
            parent = tree.parent[s]
            if parent == NONE or not self.is_frontal[parent] or heaviest[parent] != s:
                siblings[listed], listed = s, listed + 1
        order = postorder(tree.parent, siblings)
        if tree.eliminated < tree.count:
            kept = np.arange(tree.eliminated, tree.count, dtype=np.int32)
            order = np.concatenate((order[order < tree.eliminated], kept))
        cdef const int[::1] visits = order
        with nogil:
            self._cut(visits, grain)
            self._list_by_unit(visits)

    cdef void _choose_frontal(self, int[::1] heaviest) noexcept nogil:
        cdef int s, parent
        cdef double below
        for s in range(self.tree.count):
            parent, below = self.tree.parent[s], self.tree.below[s]
            self._pending[s] = OVERHEAD + entries_of(self.tree.width[s], below)
            self._size[s] += self._pending[s]
            self.is_frontal[s] = self.is_frontal[s] and self.tree.width[s] + below <= TALLEST_FRONT
            if parent != NONE:
                self._size[parent] += self._size[s]
                self.is_frontal[parent] = self.is_frontal[parent] and self.is_frontal[s]
                if heaviest[parent] == NONE or self._size[s] > self._size[heaviest[parent]]:
                    heaviest[parent] = s

    cdef void _give_parcels(self, const int[::1] heaviest, double grain) noexcept nogil:
        """Under a pulling supernode, a subtree pulls too unless it can afford a parcel."""
        cdef int s, parent, rows
        for s in range(self.tree.count):
            if self._gathers[s]:
                rows = self.tree.width[s] + self.tree.below[s]
                self._gathers[s], self._run_size[s] = _affords(self._run_size[s], rows), 0
            if self._is_gathered(s, grain):
                self._run_size[self.tree.parent[s]] += self._size[s]
        for s in range(self.tree.count - 1, -1, -1):
            parent = self.tree.parent[s]
            if parent != NONE and not (self.is_frontal[parent] or self._is_gathered(s, grain)):
                if heaviest[s] == NONE or not _affords(self._size[s], self.tree.below[s]):
                    self.is_frontal[s] = False

    cdef inline bint _is_gathered(self, int s, double grain) noexcept nogil:
        cdef int parent = self.tree.parent[s]
        return (
            parent != NONE and self._gathers[parent] and self.is_frontal[s]
            and self._size[s] <= grain
        )

    cdef void _cut(self, const int[::1] visits, double grain) noexcept nogil:
        """Number the units. Small siblings gather in a *run*, which its first member stands for."""
        cdef int k, s, parent
        cdef bint is_worthwhile
        for k in range(self.tree.count):
            if k == self.tree.eliminated:
                for s in range(k, self.tree.count):
                    self._end_run(s, LEAST_SHARE * grain)
            s = visits[k]
            parent, self._run_of[s] = self.tree.parent[s], s
            self._end_run(s, LEAST_SHARE * grain)
            if parent == NONE or not self.is_frontal[s]:
                self._new_unit(s, NONE)
            elif not (self.is_frontal[parent] or self._is_gathered(s, grain)):
                self._new_unit(s, s)
            elif self.is_frontal[parent] and self._size[parent] <= grain:
                self._pending[parent] += self._pending[s]
            elif self._size[s] > grain:
                is_worthwhile = self._pending[s] >= grain or (
                    self._size[parent] - self._size[s] > grain
                )
                if is_worthwhile and _affords(self._pending[s], self.tree.below[s]):
                    self._new_unit(s, s)
                else:
                    self._pending[parent] += self._pending[s]
            else:
                if self._open_run[parent] == NONE:
                    self._open_run[parent], self._run_length[parent] = s, 0
                self._run_of[s] = self._open_run[parent]
                self._run_length[parent] += 1
                self._run_size[parent] += self._pending[s]
                if self._run_size[parent] >= grain:
                    self._end_run(parent, 0)

    cdef void _end_run(self, int parent, double least) noexcept nogil:
        cdef int first = self._open_run[parent], rows
        if first == NONE:
            return
        cdef bint is_alone = self._run_length[parent] == 1
        cdef double size = self._run_size[parent]
        rows = self.tree.width[parent] + self.tree.below[parent]
        if size >= least and _affords(size, self.tree.below[first] if is_alone else rows):
            self._new_unit(first, first if is_alone else parent)
        elif least == 0:
            return
        elif self.is_frontal[parent]:
            self._pending[parent] += size
        else:
            self._new_unit(first, first if is_alone else parent)
        self._open_run[parent], self._run_size[parent] = NONE, 0

    cdef void _new_unit(self, int s, int parcel_for) noexcept nogil:
        self.unit_of[s], self.parcel_for[self.count] = self.count, parcel_for
        self.count += 1

    cdef void _list_by_unit(self, const int[::1] visits) noexcept nogil:
        cdef int k, s, unit
        self.start[:] = 0
        for s in range(self.tree.count - 1, -1, -1):
            unit = self.unit_of[self._run_of[s]]
            self.unit_of[s] = unit if unit != NONE else self.unit_of[self.tree.parent[s]]
            self.start[self.unit_of[s] + 2] += 1
        for unit in range(self.count):
            self.start[unit + 2] += self.start[unit + 1]
        for k in range(self.tree.count):
            unit = self.unit_of[visits[k]]
            self.supernode[self.start[unit + 1]] = visits[k]
            self.start[unit + 1] += 1


cdef inline bint _affords(double size, double rows) noexcept nogil:
    return rows * rows <= PARCEL_SHARE * size
