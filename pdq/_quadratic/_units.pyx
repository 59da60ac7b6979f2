"""Units in which a problem's matrix and a point are both near 1."""

import numpy as np

from libc.math cimport fabs, sqrt

from pdq._core._sparse cimport Columns, Csc

from pdq._core import diagonal_of


def units_at(problem, point):
    """Of each column's and row's value, and of the objective."""
    cdef Csc A = problem.A
    squares = np.zeros(A.columns) if problem.Q is None else np.abs(diagonal_of(problem.Q))
    scales = _scales(A, squares)
    cdef const double[::1] scale = scales, square = squares, c = problem.c
    cdef const double[::1] x = point.x, y = point.y, z = point.z
    # These are sums of squares.
    cdef double values = 0, gradients = 0, curvatures = 0, multipliers = 0
    cdef int i, j
    with nogil:
        for j in range(A.columns):
            values += (x[j] / scale[j]) ** 2
            gradients += ((fabs(c[j]) + square[j] * fabs(x[j])) * scale[j]) ** 2
            curvatures += (square[j] * scale[j] ** 2) ** 2
            multipliers += (z[j] * scale[j]) ** 2
        for i in range(A.rows):
            multipliers += (y[i] * scale[A.columns + i]) ** 2
    cdef double primal = sqrt(values / A.columns) or 1.0
    cdef double dual = sqrt(max(gradients / A.columns, multipliers / (A.columns + A.rows)))
    return primal * scales, primal * (dual or primal * sqrt(curvatures / A.columns) or 1.0)


cdef _scales(Csc A, const double[::1] squares):
    """Each row's largest entry, and then each column's, becomes 1. Q's roots count as a row."""
    scales = np.zeros(A.columns + A.rows)
    cdef double[::1] scale = scales, row_size = scale[A.columns:]
    cdef Columns M = A.raw
    cdef double size, largest_square = 0
    cdef int i, j, p
    with nogil:
        for p in range(M.start[A.columns]):
            row_size[M.index[p]] = max(row_size[M.index[p]], fabs(M.value[p]))
        for i in range(A.rows):
            row_size[i] = row_size[i] or 1.0
        for j in range(A.columns):
            largest_square = max(largest_square, squares[j])
        for j in range(A.columns):
            size = sqrt(squares[j] / largest_square) if squares[j] else 0
            for p in range(M.start[j], M.start[j + 1]):
                size = max(size, fabs(M.value[p]) / row_size[M.index[p]])
            scale[j] = 1 / (size or 1.0)
    return scales
