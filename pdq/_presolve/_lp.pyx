"""The problem while it is being reduced. Entries can be added and removed in constant time."""

import numpy as np

from pdq._core.penalties import penalized_columns

cimport cython
from libc.limits cimport INT_MAX
from libc.string cimport memcpy

from pdq._core._sparse cimport Columns, Csc

cdef enum:
    # A round scans a line this many times, or a short one for this many entries. So its time is
    # linear, however often a long line is touched.
    SCANS_PER_ROUND = 3
    ENTRIES_PER_ROUND = 200
    # Following a row from column to column is this many times as slow as reading the columns.
    ROW_SLOWNESS = 5
    # Substitution stops after searching the matrix this many times over, which keeps it linear.
    SEARCHES = 30


@cython.final
cdef class Lp:
    """`size` counts the lines and entries that are left; `searched` the entries `find` passed.

    `conflict` is the last row that was found out of its columns' reach, or −1.
    """

    def __init__(self, problem):
        cdef Csc A = problem.A, Q = problem.Q
        cdef int axis, k
        cdef const double[::1] lower, upper, c = problem.c
        self.storage, self.offset, self.conflict = [], problem.offset, NONE
        self.count[ROW], self.count[COLUMN] = A.rows, A.columns
        for axis in range(2):
            self.lines[axis] = <Line*> self._allocate(self.count[axis] * sizeof(Line))
            self.queue[axis] = <int*> self._allocate(self.count[axis] * sizeof(int))
            lower = problem.col_lower if axis == COLUMN else problem.row_lower
            upper = problem.col_upper if axis == COLUMN else problem.row_upper
            for k in range(self.count[axis] - 1, -1, -1):
                self.lines[axis][k] = Line(lower[k], upper[k], 0, 0, NONE, 0, 0, 0, 0, 0, 0, 0, 0)
                touch(self, axis, k)
        self.rows, self.columns = self.lines[ROW], self.lines[COLUMN]
        self.activities = <Activity*> self._allocate(A.rows * sizeof(Activity))
        self.size, self.free = <long long> A.rows + A.columns, NONE
        _reserve(self, A.nonzeros + <long long> A.nonzeros // 8 + 16)
        cdef Columns M = A.raw
        cdef int p
        with nogil:
            for k in range(A.columns - 1, -1, -1):
                self.columns[k].cost, self.columns[k].magnitude = c[k], fabs(c[k])
                self.columns[k].is_curved = Q is not None and Q.raw.start[k] < Q.raw.start[k + 1]
                for p in range(M.start[k + 1] - 1, M.start[k] - 1, -1):
                    self.insert(M.index[p], k, M.value[p])
        if (is_penalized := penalized_columns(problem)) is not None:
            for k in np.flatnonzero(is_penalized):
                self.columns[k].is_penalized = True
        self.most_search = SEARCHES * self.size

    cdef void* _allocate(self, Py_ssize_t size) except NULL:
        cdef unsigned char[::1] block = np.empty(size + 1, np.uint8)
        self.storage.append(block)
        return &block[0]

    def has_empty_queues(self):
        return self.queued[ROW] == self.queued[COLUMN] == 0

    def start_round(self):
        cdef int axis, k
        for axis in range(2):
            for k in range(self.count[axis]):
                self.lines[axis][k].scanned = 0
                if self.lines[axis][k].is_stale and not self.lines[axis][k].is_removed:
                    touch(self, axis, k)

    def queue_stale_rows(self):
        """Measure them first, by one pass down the columns if that is quicker."""
        cdef long long entries = 0
        cdef int i
        cdef Line* row
        for i in range(self.count[ROW]):
            row = &self.rows[i]
            if row.is_stale and not row.is_removed and self.may_scan(row):
                enqueue(self, ROW, i)
                row.is_being_measured, self.activities[i] = True, Activity(0, 0, 0, 0, 0)
                entries += row.length
        cdef bint by_columns = ROW_SLOWNESS * entries > self.size
        with nogil:
            if by_columns:
                _measure_by_columns(self)
            for i in range(self.count[ROW]):
                if self.rows[i].is_being_measured and not by_columns:
                    self.activities[i] = _measured(self, i)
                self.rows[i].is_being_measured = False

    def remaining(self, int axis):
        """The indices of the rows (0) or columns (1) that are left, and their bounds and costs."""
        indices, data = np.empty(self.count[axis], np.int32), np.empty((3, self.count[axis]))
        cdef int[::1] index = indices
        cdef double[:, ::1] values = data
        cdef int k, kept = 0
        cdef Line* line
        for k in range(self.count[axis]):
            line = &self.lines[axis][k]
            if not line.is_removed:
                index[kept], values[0, kept], values[1, kept] = k, line.lower, line.upper
                values[2, kept] = line.cost
                kept += 1
        return indices[:kept], data[0, :kept], data[1, :kept], data[2, :kept]

    def matrix(self, const int[::1] rows, const int[::1] columns):
        cdef int[::1] new_row = np.empty(self.count[ROW], np.int32)
        cdef Py_ssize_t nonzeros = self.size - rows.shape[0] - columns.shape[0]
        starts = np.zeros(columns.shape[0] + 1, np.int32)
        indices, values = np.empty(nonzeros, np.int32), np.empty(nonzeros)
        cdef int[::1] start = starts, index = indices
        cdef double[::1] value = values
        cdef int k, e, p = 0
        cdef bint is_sorted = True
        with nogil:
            for k in range(rows.shape[0]):
                new_row[rows[k]] = k
            for k in range(columns.shape[0]):
                e = self.columns[columns[k]].first
                while e != NONE:
                    index[p], value[p] = new_row[self.entries[e].line[ROW]], self.entries[e].value
                    is_sorted &= p == start[k] or index[p - 1] < index[p]
                    p, e = p + 1, self.entries[e].next[COLUMN]
                start[k + 1] = p
        A = Csc(rows.shape[0], starts, indices, values)
        return A if is_sorted else A.transposed().transposed()

    def verify(self):
        """Raise AssertionError unless the lists, the counts and the cached activities agree."""
        cdef int axis, k, e, row, before, length
        cdef long long lines = 0, entries = 0
        cdef Activity cached, fresh
        for axis in range(2):
            for k in range(self.count[axis]):
                before, length, e = NONE, 0, self.lines[axis][k].first
                while e != NONE:
                    assert self.entries[e].line[axis] == k and self.entries[e].value != 0
                    assert self.entries[e].previous[axis] == before
                    assert self.find(self.entries[e].line[ROW], self.entries[e].line[COLUMN]) == e
                    before, length, e = e, length + 1, self.entries[e].next[axis]
                assert length == self.lines[axis][k].length
                assert self.lines[axis][k].lower <= self.lines[axis][k].upper
                assert not (length and self.lines[axis][k].is_removed)
                lines, entries = lines + (not self.lines[axis][k].is_removed), entries + length
        assert self.size == lines + entries // 2
        # A row is summed along itself or down the columns, and the two orders round differently.
        cdef double[:, ::1] by_columns = np.zeros((self.count[ROW], 2))
        for k in range(self.count[COLUMN]):
            e = self.columns[k].first
            while e != NONE:
                row, fresh = self.entries[e].line[ROW], Activity(0, 0, 0, 0, 0)
                _add_term(&fresh, &self.columns[k], self.entries[e].value)
                by_columns[row, 0] += fresh.least
                by_columns[row, 1] += fresh.most
                e = self.entries[e].next[COLUMN]
        for k in range(self.count[ROW]):
            if not (self.rows[k].is_stale or self.rows[k].is_removed):
                cached, fresh = self.activities[k], _measured(self, k)
                sums = (fresh.least, fresh.most), tuple(by_columns[k])
                assert (cached.least, cached.most) in sums

    cdef int find(self, int i, int j) noexcept nogil:
        cdef int axis = ROW if self.rows[i].length < self.columns[j].length else COLUMN
        cdef int wanted = j if axis == ROW else i
        cdef int e = self.rows[i].first if axis == ROW else self.columns[j].first
        while e != NONE and self.entries[e].line[1 - axis] != wanted:
            e = self.entries[e].next[axis]
            self.searched += 1
        return e

    cdef int insert(self, int i, int j, double value) except -1 nogil:
        """Entries may move in memory, but keep their numbers."""
        cdef int axis, e = self.free
        cdef Line* line
        if e != NONE:
            self.free = self.entries[e].next[ROW]
        else:
            if self.used == self.capacity:
                _reserve(self, self.capacity + <long long> self.capacity // 4 + 16)
            e, self.used = self.used, self.used + 1
        cdef Entry* entry = &self.entries[e]
        entry.value, entry.line[ROW], entry.line[COLUMN] = value, i, j
        for axis in range(2):
            line = &self.lines[axis][entry.line[axis]]
            entry.previous[axis], entry.next[axis] = NONE, line.first
            if line.first != NONE:
                self.entries[line.first].previous[axis] = e
            line.first, line.length = e, line.length + 1
        self.size += 1
        return 0

    cdef void unlink(self, int e) noexcept nogil:
        cdef Entry* entry = &self.entries[e]
        cdef Line* line
        cdef int axis
        for axis in range(2):
            line = &self.lines[axis][entry.line[axis]]
            if entry.previous[axis] == NONE:
                line.first = entry.next[axis]
            else:
                self.entries[entry.previous[axis]].next[axis] = entry.next[axis]
            if entry.next[axis] != NONE:
                self.entries[entry.next[axis]].previous[axis] = entry.previous[axis]
            line.length -= 1
            touch(self, axis, entry.line[axis])
        entry.next[ROW], self.free = self.free, e
        self.size -= 1

    cdef void remove(self, int axis, int k) noexcept nogil:
        while self.lines[axis][k].first != NONE:
            self.unlink(self.lines[axis][k].first)
        self.lines[axis][k].is_removed = True
        self.size -= 1

    cdef void set_bounds(self, int axis, int k, double lower, double upper) noexcept nogil:
        cdef Line* line = &self.lines[axis][k]
        cdef int e = line.first
        if line.lower == lower and line.upper == upper:
            return
        line.lower, line.upper = lower, upper
        touch(self, axis, k)
        self.searched += line.length
        while e != NONE:
            touch(self, 1 - axis, self.entries[e].line[1 - axis])
            e = self.entries[e].next[axis]

    cdef void shift_row(self, int i, double amount) noexcept nogil:
        """Subtract `amount` from both bounds."""
        cdef Line* row = &self.rows[i]
        if amount != 0:
            row.magnitude += fabs(amount)
            row.lower = _cleaned(row.lower - amount, row.magnitude)
            row.upper = _cleaned(row.upper - amount, row.magnitude)

    cdef void add_cost(self, int j, double amount) noexcept nogil:
        cdef Line* column = &self.columns[j]
        column.magnitude += fabs(amount)
        column.cost = _cleaned(column.cost + amount, column.magnitude)

    cdef bint may_scan(self, Line* line) noexcept nogil:
        if line.scanned >= ENTRIES_PER_ROUND and line.scanned // SCANS_PER_ROUND >= line.length:
            return False
        line.scanned += line.length
        line.is_stale = False
        return True

    cdef const Activity* activity(self, int i) noexcept nogil:
        """NULL if the row has changed too often in this round."""
        if self.rows[i].is_stale:
            if not self.may_scan(&self.rows[i]):
                return NULL
            self.activities[i] = _measured(self, i)
        return &self.activities[i]

    cdef Interval implied(self, int e, double lower, double upper) noexcept nogil:
        """Where the other columns' bounds confine this entry's, if its row lies in [lower, upper].

        A bound that the column's own would equal but for rounding is returned as equal.
        """
        cdef const Entry* entry = &self.entries[e]
        cdef const Line* column = &self.columns[entry.line[COLUMN]]
        cdef const Activity* activity = self.activity(entry.line[ROW])
        if activity == NULL:
            return Interval(-INFINITY, INFINITY)
        cdef Interval own = scaled(column.lower, column.upper, entry.value)
        cdef double least = _without(activity.least, activity.infinite_below, own.lower, -INFINITY)
        cdef double most = _without(activity.most, activity.infinite_above, own.upper, INFINITY)
        cdef Interval found = divided(lower - most, upper - least, entry.value)
        cdef double noise = rounding(activity.magnitude) / fabs(entry.value)
        return Interval(
            _safe_bound(found.lower, column.lower, -noise),
            _safe_bound(found.upper, column.upper, noise),
        )


cdef int _reserve(Lp lp, long long capacity) except -1 with gil:
    """NumPy asks for huge pages, which take a fraction of the time to touch."""
    if capacity > INT_MAX:
        raise MemoryError
    storage = np.empty(capacity * sizeof(Entry), np.uint8)
    cdef unsigned char[::1] moved = storage
    if lp.used:
        memcpy(&moved[0], lp.entries, lp.used * sizeof(Entry))
    lp.entry_storage, lp.entries, lp.capacity = storage, <Entry*> &moved[0], <int> capacity
    return 0


cdef void _measure_by_columns(Lp lp) noexcept nogil:
    cdef int i, j, e
    for j in range(lp.count[COLUMN]):
        e = lp.columns[j].first
        while e != NONE:
            i = lp.entries[e].line[ROW]
            if lp.rows[i].is_being_measured:
                _add_term(&lp.activities[i], &lp.columns[j], lp.entries[e].value)
            e = lp.entries[e].next[COLUMN]


cdef Activity _measured(Lp lp, int i) noexcept nogil:
    cdef Activity activity = Activity(0, 0, 0, 0, 0)
    cdef int e = lp.rows[i].first
    while e != NONE:
        _add_term(&activity, &lp.columns[lp.entries[e].line[COLUMN]], lp.entries[e].value)
        e = lp.entries[e].next[ROW]
    return activity


cdef inline void _add_term(Activity* activity, const Line* column, double value) noexcept nogil:
    cdef Interval term = scaled(column.lower, column.upper, value)
    cdef double lower = 0 if term.lower == -INFINITY else term.lower
    cdef double upper = 0 if term.upper == INFINITY else term.upper
    activity.infinite_below += term.lower == -INFINITY
    activity.infinite_above += term.upper == INFINITY
    activity.least += lower
    activity.most += upper
    activity.magnitude += max(fabs(lower), fabs(upper))


cdef inline double _without(double total, int infinite, double term, double far) noexcept nogil:
    if isinf(term):
        return total if infinite == 1 else far
    return total - term if infinite == 0 else far


cdef inline double _safe_bound(double found, double own, double noise) noexcept nogil:
    """`found`, loosened by its noise unless that is all that parts it from a harmless tie."""
    if fabs(found - own) <= fabs(noise) <= 1e-9 * max(1.0, fabs(own)):
        return own
    return found + noise


cdef inline double _cleaned(double value, double magnitude) noexcept nogil:
    return 0 if fabs(value) <= rounding(magnitude) else value
