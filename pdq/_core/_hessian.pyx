"""Passes over a symmetric matrix Q, which has both its triangles and sorted columns."""

import numpy as np

from libc.math cimport fabs

from pdq._core._sparse cimport Columns, Csc, first_from


def is_symmetric(Csc Q):
    """Each entry above the diagonal is compared with the next unmatched one below it."""
    cdef int[::1] below = np.empty(Q.columns + 1, np.int32)
    cdef Columns M = Q.raw
    cdef int i, j, p, mirror
    cdef bint agrees = Q.rows == Q.columns
    with nogil:
        for j in range(Q.columns if agrees else 0):
            p = M.start[j]
            while p < M.start[j + 1] and M.index[p] < j and agrees:
                i, mirror = M.index[p], below[M.index[p]]
                agrees = (
                    mirror < M.start[i + 1]
                    and M.index[mirror] == j
                    and M.value[mirror] == M.value[p]
                )
                below[i], p = mirror + 1, p + 1
            below[j] = p + (p < M.start[j + 1] and M.index[p] == j)
        for j in range(Q.columns if agrees else 0):
            agrees &= below[j] == M.start[j + 1]
    return agrees


def is_dominant(Csc Q):
    """Whether each diagonal entry is at least the sum of the other magnitudes in its column."""
    cdef Columns M = Q.raw
    cdef double excess = 0
    cdef int j, p
    with nogil:
        for j in range(Q.columns):
            excess = 0
            for p in range(M.start[j], M.start[j + 1]):
                excess += M.value[p] if M.index[p] == j else -fabs(M.value[p])
            if excess < 0:
                break
    return excess >= 0


def diagonal_of(Csc Q):
    diagonal = np.zeros(Q.columns)
    cdef double[::1] entry = diagonal
    cdef int j, p
    with nogil:
        for j in range(Q.columns):
            p = first_from(Q.raw.index, Q.raw.start[j], Q.raw.start[j + 1], j)
            if p < Q.raw.start[j + 1] and Q.raw.index[p] == j:
                entry[j] = Q.raw.value[p]
    return diagonal


def coupling_of(Csc Q, const int[::1] columns, const double[::1] scales, int size, double factor):
    """The entries of factor·S·Q[columns, columns]·S off its diagonal, or None if there are none.

    S is the diagonal of `scales`. Empty rows and columns pad the result to `size`.
    """
    cdef int[::1] place = np.empty(Q.columns + 1, np.int32)
    place[:] = -1
    start = np.zeros(size + 1, np.int32)
    index, value = np.empty(Q.nonzeros, np.int32), np.empty(Q.nonzeros)
    cdef int[::1] new_start = start, new_index = index
    cdef double[::1] new_value = value
    cdef Columns M = Q.raw
    cdef int i, j, p, count = 0
    with nogil:
        for j in range(columns.shape[0]):
            place[columns[j]] = j
        for j in range(columns.shape[0]):
            for p in range(M.start[columns[j]], M.start[columns[j] + 1]):
                i = place[M.index[p]]
                if i >= 0 and i != j:
                    new_index[count] = i
                    new_value[count] = M.value[p] * (scales[i] * scales[j]) * factor
                    count += 1
            new_start[j + 1] = count
        new_start[columns.shape[0]:] = count
    return Csc(size, start, index[:count], value[:count]) if count else None


def dense_of(Csc coupling, const double[::1] diagonal):
    matrix = np.zeros((coupling.rows, coupling.columns))
    cdef double[:, ::1] entry = matrix
    cdef int j, p
    with nogil:
        for j in range(coupling.columns):
            for p in range(coupling.raw.start[j], coupling.raw.start[j + 1]):
                entry[j, coupling.raw.index[p]] = coupling.raw.value[p]
            entry[j, j] = diagonal[j]
    return matrix


def upper_triangle(Csc coupling):
    """Each column ends with a zero on the diagonal."""
    cdef int j, p, count = 0, size = coupling.columns
    start = np.zeros(size + 1, np.int32)
    index = np.empty(coupling.nonzeros // 2 + size, np.int32)
    value = np.zeros(len(index))
    cdef int[::1] new_start = start, new_index = index
    cdef double[::1] new_value = value
    cdef Columns M = coupling.raw
    with nogil:
        for j in range(size):
            for p in range(M.start[j], first_from(M.index, M.start[j], M.start[j + 1], j)):
                new_index[count], new_value[count] = M.index[p], M.value[p]
                count += 1
            new_index[count] = j
            count += 1
            new_start[j + 1] = count
    return Csc(size, start, index, value)
