"""Eliminates what the singletons leave, by Markowitz's rule with threshold pivoting.

The matrix may have any shape and rank. A column that has lost all its size is dependent, and goes.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from pdq._simplex.lu._dense cimport eliminate_densely
from pdq._simplex.lu._pivots cimport Pivots
from pdq._simplex.lu._storage cimport NONE, Term, Terms, append
from pdq._runtime._stopper cimport Stopper
from pdq._core._sparse cimport Csc

cdef enum:
    LINES_SEARCHED = 4
    LEAST_DENSE_ROWS = 24

cdef double THRESHOLD = 0.1

# A row lists only its columns, and may still list some that are done. `count` leaves those out.
cdef struct Line:
    Py_ssize_t start
    int length
    int capacity
    int count
    int bucket
    int next
    int previous
    double largest


@cython.final
cdef class Lines:
    """The rows, or the columns, in one pool and in buckets by count."""

    cdef object storage
    cdef Line* at
    cdef Terms pool
    cdef int[::1] first
    cdef int alive

    def __init__(self, int size, int longest):
        cdef unsigned char[::1] block = np.zeros((size + 1) * sizeof(Line), np.uint8)
        self.storage, self.at, self.pool = block, <Line*> &block[0], Terms()
        self.first = np.full(longest + 2, NONE, np.int32)

    cdef inline Term* terms(self, int k) noexcept nogil:
        return self.pool.at + self.at[k].start

    cdef inline int make_room(self, int k, int more) except -1 nogil:
        cdef Line* line = &self.at[k]
        if line.length + more > line.capacity:
            line.capacity = line.length + more + line.length // 2 + 2
            self.pool.reserve(line.capacity)
            memcpy(self.pool.at + self.pool.used, self.terms(k), line.length * sizeof(Term))
            line.start = self.pool.used
            self.pool.used += line.capacity
        return 0

    cdef inline void put(self, int k, int index, double value) noexcept nogil:
        cdef Line* line = &self.at[k]
        cdef Term* term = self.terms(k) + line.length
        term.index, term.value = index, value
        self.alive += line.count == 0
        line.length, line.count = line.length + 1, line.count + 1

    cdef inline void decrement(self, int k) noexcept nogil:
        self.at[k].count -= 1
        self.alive -= self.at[k].count == 0

    cdef inline double take(self, int k, int index) noexcept nogil:
        cdef Term* terms = self.terms(k)
        cdef int p = 0
        while terms[p].index != index:
            p += 1
        cdef double value = terms[p].value
        self.at[k].length -= 1
        terms[p] = terms[self.at[k].length]
        self.decrement(k)
        return value

    cdef inline void unlink(self, int k) noexcept nogil:
        cdef Line* line = &self.at[k]
        if line.bucket == 0:
            return
        if line.previous == NONE:
            self.first[line.bucket] = line.next
        else:
            self.at[line.previous].next = line.next
        if line.next != NONE:
            self.at[line.next].previous = line.previous
        line.bucket = 0

    cdef inline void link(self, int k) noexcept nogil:
        cdef Line* line = &self.at[k]
        self.unlink(k)
        if line.count > 0:
            line.bucket, line.previous, line.next = line.count, NONE, self.first[line.count]
            if line.next != NONE:
                self.at[line.next].previous = k
            self.first[line.count] = k


@cython.final
cdef class Nucleus:
    cdef Lines rows, columns
    cdef Pivots pivots
    cdef double least_pivot, cost
    cdef long long nonzeros, step
    cdef readonly long long work
    cdef int row, column
    cdef double[::1] multiplier
    cdef long long[::1] updated_in

    def __init__(self, Csc B, Pivots pivots, double least_pivot):
        cdef int i, j, p, longest = max(B.rows, B.columns)
        self.rows, self.columns = Lines(B.rows, longest), Lines(B.columns, longest)
        self.pivots, self.least_pivot = pivots, least_pivot
        self.multiplier, self.updated_in = np.zeros(B.rows), np.zeros(B.rows, np.longlong)
        for j in range(B.columns - 1, -1, -1):
            if pivots.column_is_done[j]:
                continue
            for p in range(B.raw.start[j], B.raw.start[j + 1]):
                i = B.raw.index[p]
                if not pivots.row_is_done[i]:
                    self.columns.make_room(j, 1)
                    self.add_entry(i, j, B.raw.value[p])
            self.columns.link(j)
        for i in range(B.rows):
            self.rows.link(i)

    def eliminate(self, double density, Stopper stopper):
        """Once what is left has this share of nonzeros, it goes on as a dense matrix."""
        with nogil:
            while not self.is_dense(density) and self.find_pivot() and not stopper.poll():
                _pivot(self, self.pivots.lower, self.pivots.upper, self.row, self.column)
        stopper.check()
        if self.nonzeros:
            rows, columns, matrix = self.remainder()
            eliminate_densely(rows, columns, matrix, self.pivots, self.least_pivot, stopper)

    cdef remainder(self):
        """The rows and columns that are left, and their dense matrix."""
        cdef int j, k, p
        rows = [k for k in range(self.multiplier.shape[0]) if self.rows.at[k].count]
        columns = [
            k for k in range(self.pivots.column_is_done.shape[0]) if self.columns.at[k].count
        ]
        places = np.empty(self.multiplier.shape[0], np.int32)
        places[rows] = np.arange(len(rows))
        matrix = np.zeros((len(rows), len(columns)), order="F")
        cdef int[::1] place = places
        cdef double[::1, :] dense = matrix
        cdef Term* terms
        for k, j in enumerate(columns):
            terms = self.columns.terms(j)
            for p in range(self.columns.at[j].length):
                dense[place[terms[p].index], k] = terms[p].value
        return np.array(rows, np.int32), np.array(columns, np.int32), matrix

    cdef inline bint is_dense(self, double density) noexcept nogil:
        return self.rows.alive >= LEAST_DENSE_ROWS and (
            self.nonzeros >= density * self.rows.alive * self.columns.alive
        )

    cdef inline int add_entry(self, int i, int j, double value) except -1 nogil:
        self.rows.make_room(i, 1)
        self.rows.put(i, j, 0)
        self.columns.put(j, i, value)
        self.columns.at[j].largest = max(self.columns.at[j].largest, fabs(value))
        self.nonzeros += 1
        return 0

    cdef bint find_pivot(self) noexcept nogil:
        cdef int count = 0, k, following, searched = 0
        self.cost = INFINITY
        while self.nonzeros > 0 and count + 1 < self.rows.first.shape[0]:
            count += 1
            k = self.columns.first[count]
            while k != NONE:
                following = self.columns.at[k].next
                searched += self.search_column(k)
                if searched >= LINES_SEARCHED or self.cost <= (count - 1.0) ** 2:
                    return True
                k = following
            k = self.rows.first[count]
            while k != NONE:
                following = self.rows.at[k].next
                searched += self.search_row(k)
                if searched >= LINES_SEARCHED or self.cost <= count * (count - 1.0):
                    return True
                k = following
            if searched and count >= max(self.rows.alive, self.columns.alive):
                break
        return self.cost < INFINITY

    cdef inline bint consider_pivot(self, int i, int j, double value) noexcept nogil:
        cdef Line* column = &self.columns.at[j]
        if fabs(value) < max(THRESHOLD * column.largest, self.least_pivot):
            return False
        # Among equal counts, the larger entry wins.
        cdef double cost = (self.rows.at[i].count - 1.0) * (column.count - 1.0)
        cost -= 0.5 * fabs(value) / column.largest
        if cost < self.cost:
            self.cost, self.row, self.column = cost, i, j
        return True

    cdef bint search_column(self, int j) noexcept nogil:
        cdef Term* terms = self.columns.terms(j)
        cdef int p
        if self.columns.at[j].largest < self.least_pivot:
            self.drop_column(j)
            for p in range(self.columns.at[j].length):
                self.rows.link(terms[p].index)
            return False
        for p in range(self.columns.at[j].length):
            self.consider_pivot(terms[p].index, j, terms[p].value)
        return True

    cdef bint search_row(self, int i) noexcept nogil:
        cdef Term* listed = self.compacted_row(i)
        cdef Term* term
        cdef int p
        cdef bint found = False
        for p in range(self.rows.at[i].length):
            term = self.columns.terms(listed[p].index)
            while term.index != i:
                term += 1
            found |= self.consider_pivot(i, listed[p].index, term.value)
        if not found:
            self.rows.unlink(i)  # until it changes
        return found

    cdef Term* compacted_row(self, int i) noexcept nogil:
        cdef Term* listed = self.rows.terms(i)
        cdef int p, kept = 0
        for p in range(self.rows.at[i].length):
            listed[kept] = listed[p]
            kept += not self.pivots.column_is_done[listed[p].index]
        self.rows.at[i].length = kept
        return listed

    cdef void drop_column(self, int j) noexcept nogil:
        """Its terms stay readable."""
        cdef Line* column = &self.columns.at[j]
        cdef int p
        for p in range(column.length):
            self.rows.decrement(self.columns.terms(j)[p].index)
        self.nonzeros -= column.length
        self.columns.alive -= column.count > 0
        self.columns.unlink(j)
        column.count, self.pivots.column_is_done[j] = 0, True

    cdef int update(self, int j, double entry, const Term* lower, int height) except -1 nogil:
        """Subtract `entry` times the multipliers from column j."""
        self.columns.make_room(j, height)
        cdef Line* column = &self.columns.at[j]
        cdef Term* terms = self.columns.terms(j)
        cdef int i, p = 0
        cdef double largest = 0
        self.step += 1
        self.work += column.length + height
        while p < column.length:
            i = terms[p].index
            terms[p].value -= entry * self.multiplier[i]
            self.updated_in[i] = self.step
            if fabs(terms[p].value) > self.pivots.negligible:
                largest = max(largest, fabs(terms[p].value))
                p += 1
            else:
                column.length -= 1
                terms[p] = terms[column.length]
                self.columns.decrement(j)
                self.rows.take(i, j)
                self.rows.link(i)
                self.nonzeros -= 1
        column.largest = largest
        for p in range(height):
            if self.updated_in[lower[p].index] != self.step:
                self.add_entry(lower[p].index, j, -entry * lower[p].value)
        self.columns.link(j)
        return 0


cdef int _pivot(Nucleus self, Terms lower, Terms upper, int i, int j) except -1 nogil:
    cdef double entry, value = self.columns.take(j, i)
    cdef int p, other, height = self.columns.at[j].length
    self.nonzeros -= 1
    self.rows.decrement(i)
    self.drop_column(j)
    lower.reserve(height)
    upper.reserve(self.rows.at[i].length)
    cdef const Term* multipliers = lower.at + lower.used
    cdef const Term* terms = self.columns.terms(j)
    for p in range(height):
        self.multiplier[terms[p].index] = terms[p].value / value
        append(lower, terms[p].index, terms[p].value / value)
    self.compacted_row(i)
    for p in range(self.rows.at[i].length):
        other = self.rows.terms(i)[p].index
        entry = self.columns.take(other, i)
        self.nonzeros -= 1
        self.rows.decrement(i)
        append(upper, other, entry)
        self.update(other, entry, multipliers, height)
    self.rows.unlink(i)
    for p in range(height):
        self.multiplier[multipliers[p].index] = 0
        self.rows.link(multipliers[p].index)
    self.pivots.close(i, j, value)
    return 0
