"""Assembles the fronts of a multifrontal factorization, children before parents.

What a front leaves, its Schur complement with any rows that found no stable pivot, waits on a stack
until the parent takes it.
"""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from pdq._ldl._buffer cimport Buffer
from pdq._ldl.pivoted._front cimport Front

cdef enum:
    NONE = -1
    ENTRIES_PER_POLL = 50000
    # Siblings are added together once they take this many times the room of their sum. A thousand
    # leaves under one dense front would otherwise hold a thousand copies of it.
    MOST_COPIES = 8

cdef struct Contribution:
    int64_t rows  # where its row numbers start; the first `delayed` are still to be eliminated
    int64_t values  # where its packed lower triangle starts
    int height
    int delayed
    int parent
    int siblings  # on the stack for the same parent, up to and with this one
    int siblings_delayed


cdef class Multifrontal:
    """Node s owns rows `order[first[s]:first[s + 1]]`, and without delays has `height[s]` rows.

    (`start`, `index`) hold the matrix: for each position in `order`, its rows from there on.
    """

    cdef Front front
    cdef const int[::1] order, first, parent, height, start, index
    cdef const double[::1] values
    cdef int[::1] place  # of each row in the front, or NONE
    cdef int[::1] target  # of each row of one contribution
    cdef Buffer stack_space, row_space, value_space
    cdef Contribution* stack
    cdef int* stacked_row
    cdef double* stacked_value
    cdef int depth
    cdef int64_t rows_used, values_used

    def __init__(self, Front front, order, first, parent, height, start, index):
        self.front, self.order, self.start, self.index = front, order, start, index
        self.first, self.parent, self.height = first, parent, height
        self.place, self.target = np.empty((2, len(order)), np.int32)
        self.stack_space, self.row_space, self.value_space = Buffer(), Buffer(), Buffer()
        self.stack = <Contribution*> self.stack_space.reserve(len(parent), sizeof(Contribution))

    def factor(self, const double[::1] values, const double[::1] diagonal):
        """Factor the matrix with `values` beside `index`. Return the pivots replaced."""
        cdef int i
        self.values = values
        self.depth = self.rows_used = self.values_used = self.front.replaced = 0
        with nogil:
            for i in range(diagonal.shape[0]):
                self.place[i], self.front.magnitude[i] = NONE, fabs(diagonal[i])
            self.front.factor.clear()
            _factor_nodes(self, self.front)
        return self.front.replaced


cdef int _factor_nodes(Multifrontal self, Front front) except -1 nogil:
    cdef int node, parent
    cdef int64_t since_poll = ENTRIES_PER_POLL
    for node in range(self.parent.shape[0]):
        if since_poll >= ENTRIES_PER_POLL:
            since_poll = 0
            front.check_stopper()
        parent = self.parent[node]
        _assemble(self, front, node, self.first[node], self.first[node + 1])
        front.eliminate(parent == NONE)
        since_poll += front.height * front.height
        if parent != NONE:
            _push(self, front, parent)
            if _is_crowded(self, parent):
                _assemble(self, front, parent, 0, 0)
                _push(self, front, parent)
    return 0


cdef inline bint _is_crowded(Multifrontal self, int parent) noexcept nogil:
    cdef Contribution* top = &self.stack[self.depth - 1]
    cdef double height = self.height[parent] + top.siblings_delayed
    cdef int64_t held = self.values_used - self.stack[self.depth - top.siblings].values
    return held > MOST_COPIES * 0.5 * height * (height + 1)


cdef int _assemble(Multifrontal self, Front front, int node, int begin, int end) except -1 nogil:
    """Sum the matrix's columns from `begin` to `end` and the node's contributions, which go."""
    cdef int i, bottom = self.depth
    if self.depth and self.stack[self.depth - 1].parent == node:
        bottom -= self.stack[self.depth - 1].siblings
    _list_rows(self, front, bottom, begin, end)
    front.zero()
    _add_columns(self, front, begin, end)
    for i in range(bottom, self.depth):
        _add_contribution(self, front, &self.stack[i])
    for i in range(front.height):
        self.place[front.row[i]] = NONE
    if bottom < self.depth:
        self.rows_used, self.values_used = self.stack[bottom].rows, self.stack[bottom].values
        self.depth = bottom
    return 0


cdef void _list_rows(Multifrontal self, Front front, int bottom, int begin, int end) noexcept nogil:
    """The summed rows come first: those delayed, then the node's own."""
    cdef int i
    cdef int64_t p
    front.height = 0
    for i in range(bottom, self.depth):
        for p in range(self.stack[i].rows, self.stack[i].rows + self.stack[i].delayed):
            _include(self, front, self.stacked_row[p])
    for i in range(begin, end):
        _include(self, front, self.order[i])
    front.summed = front.height
    for i in range(self.depth - 1, bottom - 1, -1):
        for p in range(self.stack[i].rows, self.stack[i].rows + self.stack[i].height):
            _include(self, front, self.stacked_row[p])
    for p in range(self.start[begin], self.start[end]):
        _include(self, front, self.index[p])


cdef inline void _include(Multifrontal self, Front front, int row) noexcept nogil:
    if self.place[row] == NONE:
        self.place[row], front.row[front.height] = front.height, row
        front.height += 1


cdef void _add_columns(Multifrontal self, Front front, int begin, int end) noexcept nogil:
    cdef int j, p
    cdef double* column
    for j in range(begin, end):
        column = front.entry + self.place[self.order[j]] * front.height
        for p in range(self.start[j], self.start[j + 1]):
            column[self.place[self.index[p]]] += self.values[p]


cdef void _add_contribution(Multifrontal self, Front front, Contribution* block) noexcept nogil:
    cdef const double* value = self.stacked_value + block.values
    cdef int* target = &self.target[0]
    cdef double* entry = front.entry
    cdef Py_ssize_t height = front.height
    cdef int i, j
    for i in range(block.height):
        target[i] = self.place[self.stacked_row[block.rows + i]]
    for j in range(block.height):
        for i in range(j, block.height):
            entry[min(target[i], target[j]) * height + max(target[i], target[j])] += value[i - j]
        value += block.height - j


cdef int _push(Multifrontal self, Front front, int parent) except -1 nogil:
    cdef int height = front.height - front.eliminated, delayed = front.summed - front.eliminated
    cdef Contribution* block = &self.stack[self.depth]
    cdef Py_ssize_t j
    self.stacked_row = <int*> self.row_space.reserve(self.rows_used + height, sizeof(int))
    self.stacked_value = <double*> self.value_space.reserve(
        self.values_used + 0.5 * height * (height + 1), sizeof(double)
    )
    block[0] = Contribution(self.rows_used, self.values_used, height, delayed, parent, 1, delayed)
    if self.depth and (block - 1).parent == parent:
        block.siblings += (block - 1).siblings
        block.siblings_delayed += (block - 1).siblings_delayed
    self.depth += 1
    for j in range(front.eliminated, front.height):
        self.stacked_row[self.rows_used] = front.row[j]
        memcpy(
            self.stacked_value + self.values_used,
            front.entry + j * front.height + j,
            (front.height - j) * sizeof(double),
        )
        self.rows_used += 1
        self.values_used += front.height - j
    return 0
