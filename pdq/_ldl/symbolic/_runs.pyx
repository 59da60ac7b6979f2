"""Orders the columns within supernodes, so that updates fall on runs of consecutive rows.

A supernode is stored dense, so the order of its columns changes nothing that is stored. The method
is partition refinement (Jacquelin, Ng and Peyton): each update in turn splits the sets of columns
that may still change places, into those that it touches and the rest.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

cdef struct Set:
    int begin
    int end
    int touched
    # Where the next touched column goes, and the place after the last of them.
    int cursor
    int limit


@cython.final
cdef class Refinement:
    """`column[k]` is the one that takes place k. A set is a range of places."""

    cdef int[::1] column, place, set_of, touched_sets
    cdef int[:, ::1] storage
    cdef Set* sets
    cdef int count

    def __init__(self, const int[::1] owner):
        cdef int j, size = owner.shape[0]
        self.column, self.place = np.tile(np.arange(size, dtype=np.int32), (2, 1))
        self.set_of, self.touched_sets = np.empty((2, size), np.int32)
        self.storage = np.empty((size + 1, sizeof(Set) // sizeof(int)), np.int32)
        self.sets = <Set*> &self.storage[0, 0]
        for j in range(size):
            if j == 0 or owner[j] != owner[j - 1]:
                self.sets[self.count] = Set(j, j, 0, 0, 0)
                self.count += 1
            self.set_of[j], self.sets[self.count - 1].end = self.count - 1, j + 1

    cdef void gather(self, const int[::1] rows) noexcept nogil:
        cdef int k, j, other, count = 0
        cdef Set* part
        for k in range(rows.shape[0]):
            part = &self.sets[self.set_of[rows[k]]]
            if part.touched == 0:
                self.touched_sets[count], count = self.set_of[rows[k]], count + 1
            part.touched += 1
        for k in range(count):
            part = &self.sets[self.touched_sets[k]]
            # They go to the side where they are likelier to join a neighbour's.
            if self.touched_share(part.begin - 1) > self.touched_share(part.end):
                part.cursor, part.limit = part.begin, part.begin + part.touched
            else:
                part.cursor, part.limit = part.end - part.touched, part.end
        for k in range(rows.shape[0]):
            j = rows[k]
            part = &self.sets[self.set_of[j]]
            other = self.column[part.cursor]
            self.column[self.place[j]], self.place[other] = other, self.place[j]
            self.column[part.cursor], self.place[j] = j, part.cursor
            part.cursor += 1
        for k in range(count):
            self.split(&self.sets[self.touched_sets[k]])

    cdef inline double touched_share(self, int place) noexcept nogil:
        if not 0 <= place < self.column.shape[0]:
            return 0
        cdef const Set* part = &self.sets[self.set_of[self.column[place]]]
        return <double> part.touched / (part.end - part.begin)

    cdef inline void split(self, Set* part) noexcept nogil:
        cdef int k, first = part.limit - part.touched
        if part.touched < part.end - part.begin:
            self.sets[self.count] = Set(first, part.limit, 0, 0, 0)
            for k in range(first, part.limit):
                self.set_of[self.column[k]] = self.count
            self.count += 1
            if first == part.begin:
                part.begin = part.limit
            else:
                part.end = first
        part.touched = 0


def order_for_runs(
    const int[::1] owner, const int[::1] row, const int64_t[::1] begin, const int[::1] count
):
    """The columns in their new order. Each keeps to the range of places that has its `owner`.

    Update u touches `count[u]` of `row`, from `begin[u]` on. The first ones have priority.
    """
    cdef Refinement refinement = Refinement(owner)
    cdef int u
    with nogil:
        for u in range(begin.shape[0]):
            refinement.gather(row[begin[u]:begin[u] + count[u]])
    return np.asarray(refinement.column)
