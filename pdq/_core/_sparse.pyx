"""The sparse matrix that the kernels share. SciPy's costs more to build than a small solve."""

import numpy as np
from scipy.sparse import csc_array

from pdq._runtime.pointers cimport floats, indices


cdef class Csc:
    """Compressed columns: column j is `index` and `value` from `start[j]` to `start[j + 1]`."""

    def __init__(self, int rows, start, index, value):
        self.start, self.index, self.value = start, index, value
        self.raw = Columns(indices(start), indices(index), floats(value))
        self.rows, self.columns = rows, len(start) - 1
        self.nonzeros = self.raw.start[self.columns]

    def __reduce__(self):
        return Csc, (self.rows, self.start, self.index, self.value)

    @staticmethod
    def from_scipy(matrix):
        """A view of a canonical SciPy CSC matrix."""
        return Csc(
            matrix.shape[0],
            np.asarray(matrix.indptr, np.int32),
            np.asarray(matrix.indices, np.int32),
            np.asarray(matrix.data, np.float64),
        )

    @staticmethod
    def from_dense(const double[:, ::1] dense):
        """Its nonzeros, of which there are fewer than 2³¹."""
        cdef Py_ssize_t rows = dense.shape[0], columns = dense.shape[1], i, j, first
        start = np.zeros(columns + 2, np.int32)
        cdef int[::1] cursor = start
        with nogil:
            for i in range(rows):
                for j in range(columns):
                    cursor[j + 2] += dense[i, j] != 0
            for j in range(columns):
                cursor[j + 2] += cursor[j + 1]
        index, value = np.empty(cursor[columns + 1], np.int32), np.empty(cursor[columns + 1])
        cdef int[::1] new_index = index
        cdef double[::1] new_value = value
        with nogil:
            # A few columns at a time, so that the places being written stay in cache.
            for first in range(0, columns, 16):
                for i in range(rows):
                    for j in range(first, min(first + 16, columns)):
                        if dense[i, j] != 0:
                            new_index[cursor[j + 1]] = <int> i
                            new_value[cursor[j + 1]] = dense[i, j]
                            cursor[j + 1] += 1
        return Csc(rows, start[:columns + 1], index, value)

    def to_scipy(self):
        return csc_array((self.value, self.index, self.start), (self.rows, self.columns))

    def lengths(self):
        return self.start[1:] - self.start[:self.columns]

    def transposed(self):
        """Aᵀ, with sorted columns. It is kept, so the values must not change afterwards."""
        if self._transpose is None:
            self._transpose = _transpose(self)
        return self._transpose

    def transposed_pair(self):
        """Aᵀ, which knows that its own transpose is A. The columns of A must be sorted."""
        cdef Csc transpose = self.transposed()
        cdef Csc twin = Csc(transpose.rows, transpose.start, transpose.index, transpose.value)
        twin._transpose = Csc(self.rows, self.start, self.index, self.value)
        return twin

    def times(self, const double[::1] x):
        """A·x."""
        cdef int j, p
        product = np.zeros(self.rows)
        cdef double[::1] total = product
        with nogil:
            for j in range(self.columns):
                if x[j] != 0:
                    for p in range(self.raw.start[j], self.raw.start[j + 1]):
                        total[self.raw.index[p]] += self.raw.value[p] * x[j]
        return product

    def transposed_times(self, const double[::1] y):
        """Aᵀ·y."""
        cdef int j
        product = np.empty(self.columns)
        cdef double[::1] total = product
        cdef const double* weights = floats(y)
        with nogil:
            for j in range(self.columns):
                total[j] = column_dot(&self.raw, j, weights)
        return product

    def submatrix(self, const int[::1] rows, const int[::1] columns):
        """A copy of A[rows, columns]. Its columns stay sorted when `rows` is, and may repeat."""
        cdef int i, j, p, count = 0
        cdef Py_ssize_t most = 0
        for j in range(columns.shape[0]):
            most += self.raw.start[columns[j] + 1] - self.raw.start[columns[j]]
        cdef int[::1] new_row = np.empty(self.rows, np.int32)
        start = np.zeros(columns.shape[0] + 1, np.int32)
        index, value = np.empty(most, np.int32), np.empty(most)
        cdef int[::1] new_start = start, new_index = index
        cdef double[::1] new_value = value
        with nogil:
            new_row[:] = -1
            for i in range(rows.shape[0]):
                new_row[rows[i]] = i
            for j in range(columns.shape[0]):
                for p in range(self.raw.start[columns[j]], self.raw.start[columns[j] + 1]):
                    i = new_row[self.raw.index[p]]
                    if i >= 0:
                        new_index[count], new_value[count] = i, self.raw.value[p]
                        count += 1
                new_start[j + 1] = count
        return Csc(rows.shape[0], start, index[:count], value[:count])

    def beside(self, Csc right):
        """[A right]."""
        _require_indexable(self, right)
        return Csc(
            self.rows,
            np.concatenate((self.start, right.start[1:] + self.nonzeros)),
            np.concatenate((self.index[:self.nonzeros], right.index[:right.nonzeros])),
            np.concatenate((self.value[:self.nonzeros], right.value[:right.nonzeros])),
        )

    def above(self, Csc below):
        """A with more rows."""
        _require_indexable(self, below)
        index = np.empty(self.nonzeros + below.nonzeros, np.int32)
        value = np.empty(len(index))
        cdef int[::1] new_index = index
        cdef double[::1] new_value = value
        cdef int j, p, count = 0
        for j in range(self.columns):
            for p in range(self.raw.start[j], self.raw.start[j + 1]):
                new_index[count], new_value[count] = self.raw.index[p], self.raw.value[p]
                count += 1
            for p in range(below.raw.start[j], below.raw.start[j + 1]):
                new_index[count] = self.rows + below.raw.index[p]
                new_value[count] = below.raw.value[p]
                count += 1
        return Csc(self.rows + below.rows, self.start + below.start, index, value)

    def with_unit_columns(self, rows, double value):
        """A copy with one more column for each of `rows`, holding `value` in that row."""
        start = np.arange(len(rows) + 1, dtype=np.int32)
        return self.beside(Csc(self.rows, start, rows, np.full(len(rows), value)))


cdef _require_indexable(Csc one, Csc other):
    if max(<long long> one.nonzeros + other.nonzeros, <long long> one.rows + other.rows) >= 2**31:
        raise MemoryError("the matrix would have too many rows or nonzeros")


cdef Csc _transpose(Csc matrix):
    start = np.zeros(matrix.rows + 2, np.int32)
    index, value = np.empty(matrix.nonzeros, np.int32), np.empty(matrix.nonzeros)
    cdef int[::1] cursor = start, new_index = index
    cdef double[::1] new_value = value
    cdef Columns A = matrix.raw
    cdef int i, j, p, place
    with nogil:
        # Counts sit two places on, so that filling leaves each start one place on.
        for p in range(matrix.nonzeros):
            cursor[A.index[p] + 2] += 1
        for i in range(matrix.rows):
            cursor[i + 2] += cursor[i + 1]
        for j in range(matrix.columns):
            for p in range(A.start[j], A.start[j + 1]):
                place = cursor[A.index[p] + 1]
                cursor[A.index[p] + 1] = place + 1
                new_index[place], new_value[place] = j, A.value[p]
    return Csc(matrix.columns, start[:matrix.rows + 1], index, value)
