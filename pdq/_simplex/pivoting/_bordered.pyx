"""The scaled matrix [A −I] of the simplex method."""

import numpy as np

from libc.math cimport fabs

from pdq._barrier._scaling cimport power_of_two_near
from pdq._core._sparse cimport Columns, Csc


def bordered(Csc A, double[::1] unit, double noise):
    """`unit` is of the columns and then the rows. Where it is 0, a power of two is chosen.

    That brings the largest entry of a row, and then of a column, near 1. An entry counts for
    nothing if it is below the share `noise` of its row's largest, and of 1 or its column's.
    """
    cdef int rows = A.rows, columns = A.columns, nonzeros = A.nonzeros, i, j, p
    cdef Columns M = A.raw
    start = np.concatenate((A.start, np.arange(nonzeros + 1, nonzeros + rows + 1, dtype=np.int32)))
    index = np.concatenate((A.index[:nonzeros], np.arange(rows, dtype=np.int32)))
    values = np.empty(nonzeros + rows)
    cdef double[::1] value = values, in_row = np.zeros(rows), row_scale = np.empty(rows)
    with nogil:
        for j in range(columns):
            for p in range(M.start[j], M.start[j + 1]):
                in_row[M.index[p]] = max(in_row[M.index[p]], fabs(M.value[p]) * (unit[j] or 1))
        for i in range(rows):
            unit[columns + i] = unit[columns + i] or 1 / power_of_two_near(1 / (in_row[i] or 1))
            row_scale[i], value[nonzeros + i] = 1 / unit[columns + i], -1
        for j in range(columns):
            unit[j] = unit[j] or _column_unit(&M, j, row_scale, in_row, noise)
            for p in range(M.start[j], M.start[j + 1]):
                value[p] = M.value[p] * row_scale[M.index[p]] * unit[j]
    return Csc(rows, start, index, values)


cdef inline double _column_unit(
    const Columns* M, int j, const double[::1] row_scale, const double[::1] in_row, double noise
) noexcept nogil:
    cdef double size, in_column = 1, most = 0
    cdef int p
    for p in range(M.start[j], M.start[j + 1]):
        in_column = max(in_column, fabs(M.value[p]))
    for p in range(M.start[j], M.start[j + 1]):
        size = fabs(M.value[p])
        if size >= noise * min(in_row[M.index[p]], in_column):
            most = max(most, size * row_scale[M.index[p]])
    return power_of_two_near(1 / (most or 1))
