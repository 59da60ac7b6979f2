from libc.math cimport INFINITY, fabs, isinf

cdef enum:
    NONE = -1
    ROW = 0
    COLUMN = 1


# A nonzero, in the doubly linked lists of its row and of its column. Index by ROW or COLUMN.
cdef struct Entry:
    double value
    int line[2]
    int next[2]
    int previous[2]


# A row or a column. `magnitude` sums what went into a row's bounds or a column's cost, and so
# tells their rounding. A column with entries in Q `is_curved`: its `cost` is then only a part of
# its gradient, so no rule may go by that. The cost of one that `is_penalized` dwarfs the others.
cdef struct Line:
    double lower
    double upper
    double cost
    double magnitude
    int first
    int length
    int scanned  # entries, in this round
    unsigned char is_removed
    unsigned char is_queued
    unsigned char is_stale
    unsigned char is_being_measured
    unsigned char is_curved
    unsigned char is_penalized


# A row's least and greatest activity. The sums leave out the infinite terms, which are counted.
cdef struct Activity:
    double least
    double most
    double magnitude
    int infinite_below
    int infinite_above


cdef struct Interval:
    double lower
    double upper


cdef class Lp:
    cdef Entry* entries
    cdef Line* lines[2]
    cdef Line* rows
    cdef Line* columns
    cdef Activity* activities
    cdef int* queue[2]
    cdef int count[2]
    cdef int queued[2]
    cdef int capacity, used, free
    cdef list storage
    cdef object entry_storage
    cdef readonly double offset
    cdef readonly int conflict
    cdef readonly long long size, searched, most_search

    cdef void* _allocate(self, Py_ssize_t size) except NULL
    cdef int find(self, int i, int j) noexcept nogil
    cdef int insert(self, int i, int j, double value) except -1 nogil
    cdef void unlink(self, int e) noexcept nogil
    cdef void remove(self, int axis, int k) noexcept nogil
    cdef void set_bounds(self, int axis, int k, double lower, double upper) noexcept nogil
    cdef void shift_row(self, int i, double amount) noexcept nogil
    cdef void add_cost(self, int j, double amount) noexcept nogil
    cdef bint may_scan(self, Line* line) noexcept nogil
    cdef const Activity* activity(self, int i) noexcept nogil
    cdef Interval implied(self, int e, double lower, double upper) noexcept nogil


cdef inline void touch(Lp lp, int axis, int k) noexcept nogil:
    """Have the simple rules look at this line again."""
    lp.lines[axis][k].is_stale = True
    enqueue(lp, axis, k)


cdef inline void enqueue(Lp lp, int axis, int k) noexcept nogil:
    cdef Line* line = &lp.lines[axis][k]
    if not line.is_queued:
        line.is_queued = True
        lp.queue[axis][lp.queued[axis]] = k
        lp.queued[axis] += 1


cdef inline int next_queued(Lp lp, int axis) noexcept nogil:
    cdef int k
    while lp.queued[axis] > 0:
        lp.queued[axis] -= 1
        k = lp.queue[axis][lp.queued[axis]]
        lp.lines[axis][k].is_queued = False
        if not lp.lines[axis][k].is_removed:
            return k
    return NONE


cdef inline Interval scaled(double lower, double upper, double factor) noexcept nogil:
    if factor > 0:
        return Interval(lower * factor, upper * factor)
    return Interval(upper * factor, lower * factor)


cdef inline Interval divided(double lower, double upper, double divisor) noexcept nogil:
    if divisor > 0:
        return Interval(lower / divisor, upper / divisor)
    return Interval(upper / divisor, lower / divisor)


cdef inline double clipped(double value, double lower, double upper) noexcept nogil:
    return min(max(value, lower), upper)


cdef inline double finite_size(double value) noexcept nogil:
    return 0 if isinf(value) else fabs(value)


cdef inline double rounding(double magnitude) noexcept nogil:
    """What arithmetic may have left of a sum that is zero, with terms of this size.

    Presolve forgives no more than this. A greater conflict stays in the problem.
    """
    return 1e-14 * magnitude


cdef inline Interval intersection(const Line* line, Interval other, double size) noexcept nogil:
    """One point if they just meet, and empty if they miss. `size` went into `other`."""
    cdef Interval both = Interval(max(line.lower, other.lower), min(line.upper, other.upper))
    cdef double excess = both.lower - both.upper
    if excess > -INFINITY:
        size += fabs(both.lower)
        if fabs(excess) <= rounding(size):
            both.lower = line.upper if both.upper == line.upper else max(both.upper, line.lower)
            both.upper = both.lower
    return both
