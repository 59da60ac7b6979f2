"""How much a violation of one row or bound can be magnified in another row, as by a big-M."""

import numpy as np

from libc.math cimport INFINITY, fabs

from pdq._core._sparse cimport Columns, Csc


def column_leverages(Csc A):
    """The most by which a column's entry exceeds both 1 and the smallest in its row.

    Also return the largest magnitude in each row.
    """
    leverages, row_sizes = np.ones(A.columns), np.zeros(A.rows)
    cdef double[::1] leverage = leverages, largest = row_sizes, least = np.full(A.rows, INFINITY)
    cdef Columns M = A.raw
    cdef double size
    cdef int i, j, p
    with nogil:
        for p in range(M.start[A.columns]):
            i, size = M.index[p], fabs(M.value[p])
            least[i], largest[i] = min(least[i], max(size, 1.0)), max(largest[i], size)
        for j in range(A.columns):
            for p in range(M.start[j], M.start[j + 1]):
                if fabs(M.value[p]) > leverage[j] * least[M.index[p]]:
                    leverage[j] = fabs(M.value[p]) / least[M.index[p]]
    return leverages, row_sizes


def row_leverages(Csc A, const double[::1] columns):
    """A row has the leverage of each of its columns, over that column's entry if it is above 1."""
    leverages = np.ones(A.rows)
    cdef double[::1] leverage = leverages
    cdef Columns M = A.raw
    cdef int i, j, p
    with nogil:
        for j in range(A.columns):
            if columns[j] > 1:
                for p in range(M.start[j], M.start[j + 1]):
                    i = M.index[p]
                    leverage[i] = max(leverage[i], columns[j] / max(fabs(M.value[p]), 1.0))
    return leverages


def inherited_leverages(Csc A, const double[::1] rows):
    """The greatest leverage of each column's rows, times its entry there if that is below 1."""
    leverages = np.ones(A.columns)
    cdef double[::1] leverage = leverages
    cdef Columns M = A.raw
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            for p in range(M.start[j], M.start[j + 1]):
                leverage[j] = max(leverage[j], rows[M.index[p]] * min(fabs(M.value[p]), 1.0))
    return leverages
