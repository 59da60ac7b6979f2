"""The record of a Gaussian elimination, B = L·U, and its first phase: the singletons."""

import numpy as np

cimport cython
from libc.math cimport fabs

from pdq._simplex.lu._storage cimport NONE, append
from pdq._simplex.lu._triangle cimport Line
from pdq._core._sparse cimport Columns, Csc


@cython.final
cdef class Pivots:
    """Pivot k has a column of L and a row of U, without their diagonals, in B's indices.

    An entry that the elimination leaves `negligible` is dropped.
    """

    def __init__(self, Csc B, double negligible):
        self.negligible = negligible
        self.row, self.column = np.empty((2, B.rows + 1), np.int32)
        self.lower_start, self.upper_start = np.zeros((2, B.rows + 1), np.intp)
        self.value = np.empty(B.rows)
        self.row_is_done = np.zeros(B.rows, np.uint8)
        self.column_is_done = np.zeros(B.columns, np.uint8)
        self.lower, self.upper = Terms(), Terms()

    cdef void close(self, int i, int j, double value) noexcept nogil:
        """What has been appended to `lower` and `upper` since the last pivot is this one's."""
        self.row[self.rank], self.column[self.rank], self.value[self.rank] = i, j, value
        self.row_is_done[i] = self.column_is_done[j] = True
        self.rank += 1
        self.lower_start[self.rank], self.upper_start[self.rank] = self.lower.used, self.upper.used

    def chosen(self):
        """The rows, the columns and the values of the pivots."""
        return (
            np.array(self.row[:self.rank]),
            np.array(self.column[:self.rank]),
            np.array(self.value[:self.rank]),
        )

    @property
    def nonzeros(self):
        return self.lower.used + self.upper.used

    cdef Triangle triangle(self, bint is_upper, const int[::1] place, int slots):
        """L by columns or U by rows, with each index at its `place`, or left out if that is −1."""
        cdef Terms terms = self.upper if is_upper else self.lower
        cdef const Py_ssize_t[::1] start = self.upper_start if is_upper else self.lower_start
        cdef Triangle triangle = Triangle(slots)
        cdef Terms pool = triangle.pool
        cdef int k, begin, length
        cdef Py_ssize_t p
        if terms.used >= 2**31:
            raise MemoryError("the factors of the basis have too many nonzeros")
        pool.reserve(terms.used)
        with nogil:
            for k in range(self.rank):
                begin = <int> pool.used
                for p in range(start[k], start[k + 1]):
                    if place[terms.at[p].index] != NONE:
                        append(pool, place[terms.at[p].index], terms.at[p].value)
                length = <int> pool.used - begin
                triangle.lines[k] = Line(begin, length, length, length)
        return triangle


def peel_singletons(Csc B, Pivots pivots, double least_pivot):
    """Pivot on entries that are alone in their column or row, earlier columns first."""
    cdef Columns columns = B.raw, rows = (<Csc> B.transposed()).raw
    cdef int[::1] in_column = B.lengths(), in_row = B.transposed().lengths()
    # Row i is queued as −1 − i.
    cdef int[::1] queue = np.empty(B.rows + B.columns + 1, np.int32)
    cdef int i, j, p, taken = 0, queued = 0
    cdef double value
    pivots.lower.reserve(B.nonzeros)
    pivots.upper.reserve(B.nonzeros)
    with nogil:
        for j in range(B.columns):
            queue[queued] = j
            queued += in_column[j] == 1
        for i in range(B.rows):
            queue[queued] = -1 - i
            queued += in_row[i] == 1
        while taken < queued:
            j, i, taken = queue[taken], -1 - queue[taken], taken + 1
            if j >= 0:
                p = _first_left(&columns, j, pivots.row_is_done)
                if p == NONE or pivots.column_is_done[j]:
                    continue
                i, value = columns.index[p], columns.value[p]
            else:
                p = _first_left(&rows, i, pivots.column_is_done)
                if p == NONE or pivots.row_is_done[i]:
                    continue
                j, value = rows.index[p], rows.value[p]
            if fabs(value) < least_pivot:
                continue
            for p in range(rows.start[i], rows.start[i + 1]):
                if rows.index[p] != j and not pivots.column_is_done[rows.index[p]]:
                    append(pivots.upper, rows.index[p], rows.value[p])
                    in_column[rows.index[p]] -= 1
                    queue[queued] = rows.index[p]
                    queued += in_column[rows.index[p]] == 1
            for p in range(columns.start[j], columns.start[j + 1]):
                if columns.index[p] != i and not pivots.row_is_done[columns.index[p]]:
                    append(pivots.lower, columns.index[p], columns.value[p] / value)
                    in_row[columns.index[p]] -= 1
                    queue[queued] = -1 - columns.index[p]
                    queued += in_row[columns.index[p]] == 1
            pivots.close(i, j, value)


cdef inline int _first_left(
    const Columns* lines, int k, const unsigned char[::1] is_done
) noexcept nogil:
    cdef int p
    for p in range(lines.start[k], lines.start[k + 1]):
        if not is_done[lines.index[p]]:
            return p
    return NONE
