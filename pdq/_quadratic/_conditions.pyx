"""The optimality conditions of a QP, at a multiword point. A point has x and then y."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, isnan

from pdq._core._sparse cimport Columns, Csc, column_dot
from pdq._core.multiword cimport absorb, settle, subtract_multiple


@cython.final
cdef class Conditions:
    """Their matrix is K = [Q, −Aᵀ; −A, 0]."""

    cdef Csc A, by_row, Q
    cdef readonly int columns

    def __init__(self, problem):
        self.A, self.by_row, self.Q = problem.A, problem.A.transposed(), problem.Q
        self.columns = self.A.columns
        if self.Q is None:
            self.Q = Csc.from_dense(np.empty((0, self.columns)))

    def image(self, const double[:, ::1] point, const double[::1] constants):
        """K·point + constants. With c and the rows' bounds, that is z and what the rows lack."""
        result = np.zeros((point.shape[0], point.shape[1]))
        cdef double[:, ::1] total = result
        cdef int k, words = point.shape[1]
        with nogil:
            for k in range(point.shape[0]):
                total[k, 0] = constants[k]
            # A constant number of words lets the compiler unroll the arithmetic.
            if words == 1:
                self._add_plain_products(&point[0, 0], &total[0, 0])
            elif words == 2:
                self._add_products(&point[0, 0], &total[0, 0], 2)
            else:
                self._add_products(&point[0, 0], &total[0, 0], words)
        return result

    def upper_triangle(self, const int[::1] entries):
        """Of K's rows and columns at the sorted `entries`. It has every diagonal entry."""
        cdef int j, k, count = 0, size = entries.shape[0]
        room = self.Q.nonzeros // 2 + self.A.nonzeros + size
        start, index, value = np.zeros(size + 1, np.int32), np.empty(room, np.int32), np.zeros(room)
        cdef int[::1] new_start = start, new_index = index
        cdef int[::1] place = np.empty(self.columns + self.A.rows, np.int32)
        place[:] = -1
        cdef double[::1] new_value = value
        with nogil:
            for k in range(size):
                j = entries[k]
                place[j] = k
                if j < self.columns:
                    count = _copy(&self.Q.raw, j, 1, place, new_index, new_value, count)
                else:
                    j -= self.columns
                    count = _copy(&self.by_row.raw, j, -1, place, new_index, new_value, count)
                if count == new_start[k] or new_index[count - 1] != k:
                    new_index[count], count = k, count + 1
                new_start[k + 1] = count
        return Csc(size, start, index[:count], value[:count])

    cdef inline void _add_plain_products(self, const double* point, double* total) noexcept nogil:
        cdef int k
        for k in range(self.columns):
            total[k] += column_dot(&self.Q.raw, k, point)
            total[k] -= column_dot(&self.A.raw, k, point + self.columns)
        for k in range(self.A.rows):
            total[self.columns + k] -= column_dot(&self.by_row.raw, k, point)

    cdef inline void _add_products(
        self, const double* point, double* total, int words
    ) noexcept nogil:
        cdef size_t j, first_row = <size_t> self.columns * words
        for j in range(<size_t> self.columns):
            _subtract_column(&self.Q.raw, j, -1, point + j * words, total, words)
            _subtract_column(&self.A.raw, j, 1, point + j * words, total + first_row, words)
        for j in range(<size_t> self.A.rows):
            _subtract_column(&self.by_row.raw, j, 1, point + first_row + j * words, total, words)
        for j in range(<size_t> self.columns + self.A.rows):
            settle(total + j * words, words)


def gathered(
    const double[:, ::1] image, const int[::1] places, const double[::1] weights, int words
):
    """The first words of the entries at `places` that have a weight; and the largest, by it."""
    result = np.zeros((places.shape[0], words))
    cdef double[:, ::1] residual = result
    cdef double size, largest = 0
    cdef int k, word
    with nogil:
        for k in range(places.shape[0]):
            for word in range(words if weights[k] else 0):
                residual[k, word] = image[places[k], word]
            size = fabs(residual[k, 0]) * weights[k]
            largest = INFINITY if isnan(size) else max(largest, size)
    return result, largest


def subtract_at(
    double[:, ::1] point,
    const int[::1] places,
    const double[::1] weights,
    const double[:, ::1] change,
):
    """Subtract change[k], which may have fewer words, from entry places[k] if it has a weight."""
    cdef int k, word, words = point.shape[1]
    with nogil:
        for k in range(places.shape[0]):
            for word in range(change.shape[1] if weights[k] else 0):
                absorb(&point[places[k], 0], word, -change[k, word], words)
            settle(&point[places[k], 0], words)


cdef inline void _subtract_column(
    const Columns* M, int j, double sign, const double* number, double* total, int words
) noexcept nogil:
    cdef int p
    for p in range(M.start[j], M.start[j + 1] if number[0] != 0 else 0):
        subtract_multiple(total + <size_t> M.index[p] * words, sign * M.value[p], number, 0, words)


cdef inline int _copy(
    const Columns* M,
    int j,
    double sign,
    const int[::1] place,
    int[::1] index,
    double[::1] value,
    int count,
) noexcept nogil:
    """Append the entries of column j whose rows have a place so far."""
    cdef int p
    for p in range(M.start[j], M.start[j + 1]):
        if place[M.index[p]] >= 0:
            index[count], value[count] = place[M.index[p]], sign * M.value[p]
            count += 1
    return count
