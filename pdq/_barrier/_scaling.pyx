"""Row and column scales that bring A's entries near 1."""

import numpy as np

from libc.math cimport INFINITY, frexp, ldexp, sqrt

from pdq._core._sparse cimport Columns, Csc


def telling_sizes(Csc A, double noise):
    """The entries' magnitudes, with zero for noise, and the largest in each row.

    An entry is noise if it is below that share of the largest in its row, and of both 1 and the
    largest in its column.
    """
    sizes, row_sizes = np.abs(A.value), np.zeros(A.rows)
    cdef double[::1] size = sizes, in_row = row_sizes
    cdef Columns M = A.raw
    cdef double in_column
    cdef int j, p
    with nogil:
        for p in range(M.start[A.columns]):
            in_row[M.index[p]] = max(in_row[M.index[p]], size[p])
        for j in range(A.columns):
            in_column = 1
            for p in range(M.start[j], M.start[j + 1]):
                in_column = max(in_column, size[p])
            for p in range(M.start[j], M.start[j + 1]):
                if size[p] < noise * min(in_row[M.index[p]], in_column):
                    size[p] = 0
    return sizes, row_sizes


def geometric_pass(Csc A, const double[::1] sizes, double[::1] row_scale, double[::1] col_scale):
    """Divide each row, then each column, by the geometric mean of its extreme entries.

    Return the largest ratio of two entries that is left in any column.
    """
    cdef double[:, ::1] extremes = np.empty((A.rows, 2))
    cdef Columns M = A.raw
    cdef double size, least, most, spread = 1
    cdef int i, j, p
    with nogil:
        for i in range(A.rows):
            extremes[i, 0], extremes[i, 1] = INFINITY, 0
        for j in range(A.columns):
            for p in range(M.start[j], M.start[j + 1]):
                i, size = M.index[p], sizes[p] * col_scale[j]
                extremes[i, 0] = min(extremes[i, 0], size if size > 0 else INFINITY)
                extremes[i, 1] = max(extremes[i, 1], size)
        for i in range(A.rows):
            if extremes[i, 1] > 0:
                row_scale[i] = _limited(1 / (sqrt(extremes[i, 0]) * sqrt(extremes[i, 1])))
        for j in range(A.columns):
            least, most = INFINITY, 0
            for p in range(M.start[j], M.start[j + 1]):
                size = sizes[p] * row_scale[M.index[p]]
                least, most = min(least, size if size > 0 else INFINITY), max(most, size)
            if most > 0:
                col_scale[j] = _limited(1 / (sqrt(least) * sqrt(most)))
                spread = max(spread, most / least)
    return spread


def apply_scales(Csc A, const double[::1] sizes, double[::1] row_scale, double[::1] col_scale):
    """Scale A in place, after fitting `col_scale` so that each column's largest entry is near 1.

    Every scale becomes a power of two, so scaling and unscaling round nothing.
    """
    cdef double[::1] value = A.value
    cdef double most
    cdef int i, j, p
    with nogil:
        for i in range(A.rows):
            row_scale[i] = _power_of_two(row_scale[i])
        for j in range(A.columns):
            most = 0
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                value[p] *= row_scale[A.raw.index[p]]
                most = max(most, sizes[p] * row_scale[A.raw.index[p]])
            col_scale[j] = power_of_two_near(1 / most) if most > 0 else 1
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                value[p] *= col_scale[j]


def multiply_entries(Csc A, const double[::1] by_row, const double[::1] by_column):
    cdef double[::1] value = A.value
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                value[p] *= by_row[A.raw.index[p]] * by_column[j]


cpdef double power_of_two_near(double value) noexcept nogil:
    return _power_of_two(_limited(value))


cdef inline double _limited(double scale) noexcept nogil:
    """Keeps products of scales and data clear of overflow."""
    return min(max(scale, 1e-60), 1e60)


cdef inline double _power_of_two(double value) noexcept nogil:
    cdef int exponent
    cdef double fraction = frexp(value, &exponent)
    return ldexp(1.0 if fraction > sqrt(0.5) else 0.5, exponent)
