"""How much the matrix can magnify an error: a violation, in another row, as by a big-M; and a
residual, beside a column that is nearly constant, and so nearly dependent on one that is constant.
"""

import numpy as np

from libc.math cimport INFINITY, fabs

from pdq._core._sparse cimport Columns, Csc


def direct_leverages(Csc A):
    """Of the columns and then the rows; the greatest of the rows'; each row's size; and the least.

    A column's is the most by which its entry exceeds both 1 and the smallest in its row. A row's
    size is its largest magnitude.
    """
    leverages, row_sizes = np.empty(A.columns + A.rows), np.zeros(A.rows)
    cdef double[::1] leverage = leverages, largest = row_sizes, least = leverage[A.columns:]
    cdef Columns M = A.raw
    cdef double size, smallest = INFINITY, greatest
    cdef int i, j, p
    with nogil:
        least[:] = INFINITY
        for p in range(M.start[A.columns]):
            i, size = M.index[p], fabs(M.value[p])
            least[i], largest[i] = min(least[i], max(size, 1.0)), max(largest[i], size)
        for j in range(A.columns):
            size = 1
            for p in range(M.start[j], M.start[j + 1]):
                if fabs(M.value[p]) > size * least[M.index[p]]:
                    size = fabs(M.value[p]) / least[M.index[p]]
            leverage[j] = size
        for i in range(A.rows):
            smallest = min(smallest, largest[i])
        greatest = _pass_to_rows(A, leverage)
    return leverages, greatest, row_sizes, smallest


def pass_leverages_on(Csc A, double[::1] leverage, is_switch):
    """A switch inherits each of its rows' leverages, times its entry there if that is below 1."""
    cdef const unsigned char[::1] inherits = is_switch.view("u1")
    cdef Columns M = A.raw
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            for p in range(M.start[j], M.start[j + 1] if inherits[j] else 0):
                leverage[j] = max(
                    leverage[j], leverage[A.columns + M.index[p]] * min(fabs(M.value[p]), 1.0)
                )
        _pass_to_rows(A, leverage)


cdef double _pass_to_rows(Csc A, double[::1] leverage) noexcept nogil:
    """A row has the leverage of each of its columns, over that column's entry if it is above 1."""
    cdef Columns M = A.raw
    cdef double passed, greatest = 1
    cdef int i, j, p
    for i in range(A.rows):
        leverage[A.columns + i] = 1
    for j in range(A.columns):
        if leverage[j] > 1:
            for p in range(M.start[j], M.start[j + 1]):
                i, passed = A.columns + M.index[p], leverage[j] / max(fabs(M.value[p]), 1.0)
                leverage[i], greatest = max(leverage[i], passed), max(greatest, passed)
    return greatest


def spread_reach(Csc A, double rounding, double narrow) -> float:
    """The inverse of the narrowest relative spread above `rounding`, or zero if none is `narrow`.

    A sparse column has few others that it could depend on, and counts by its density squared.
    """
    cdef Columns M = A.raw
    cdef double least, largest, weight, reach = 0
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            weight = ((M.start[j + 1] - M.start[j]) / max(A.rows, 1.0)) ** 2
            least, largest = INFINITY, 0
            for p in range(M.start[j], M.start[j + 1] if weight * narrow > rounding else 0):
                least, largest = min(least, fabs(M.value[p])), max(largest, fabs(M.value[p]))
            if rounding * largest < largest - least < weight * narrow * largest:
                reach = max(reach, weight * largest / (largest - least))
    return reach
