"""Finds groups of long columns that share their rows, whose part of A·H⁻¹·Aᵀ BLAS can form."""

import numpy as np

from libc.stdint cimport int64_t

from pdq._core._sparse cimport Columns, Csc

cdef enum:
    SHORTEST_COLUMN = 24
    LEAST_COLUMNS = 16
    # A block ends at this many columns for each row, so a long, flat one is work for many threads.
    COLUMNS_PER_ROW = 16

# Below this share of nonzeros, the sparse product is the faster.
cdef double LEAST_DENSITY = 0.125
# A column joins if the zeros that its new rows give the other columns are within this many columns'
# worth. The columns of a random block add about half a column's worth at most.
cdef double MOST_PADDING = 0.8
# A block's product has at most this many entries for each of its nonzeros.
cdef double LARGEST_PRODUCT = 8


def dense_blocks(Csc A, is_eliminated):
    """Return a (rows, columns) for each block among the eliminated columns. Its rows are sorted."""
    lengths = A.lengths()
    candidates = np.flatnonzero(is_eliminated & (lengths >= SHORTEST_COLUMN)).astype(np.int32)
    middle_rows = A.index[A.start[candidates] + lengths[candidates] // 2]
    candidates = candidates[np.argsort(middle_rows, kind="stable")]
    cdef int[::1] block_of = np.full(A.rows, -1, np.int32), rows = np.empty(A.rows, np.int32)
    cdef int first = 0, end, height
    cdef int64_t nonzeros
    blocks = []
    cdef const int[::1] columns = candidates
    while first < columns.shape[0]:
        end = _grow(A.raw, columns, first, block_of, rows, &height, &nonzeros)
        if end - first >= LEAST_COLUMNS and <double> height * height <= LARGEST_PRODUCT * nonzeros:
            blocks.append((np.sort(rows[:height]), np.sort(candidates[first:end])))
        first = end
    return blocks


cdef int _grow(
    Columns A, const int[::1] columns, int first, int[::1] block_of, int[::1] rows, int* height,
    int64_t* nonzeros,
) noexcept nogil:
    """Take columns from `first` on while they fit, and list their rows. Return the end."""
    cdef int k, p, j, length
    cdef double width, new
    height[0], nonzeros[0] = 0, 0
    for k in range(first, columns.shape[0]):
        j, width, new = columns[k], k - first, 0
        length = A.start[j + 1] - A.start[j]
        for p in range(A.start[j], A.start[j + 1]):
            new += block_of[A.index[p]] != first
        if (
            width * new > MOST_PADDING * (height[0] + new)
            or nonzeros[0] + length < LEAST_DENSITY * (width + 1) * (height[0] + new)
            or width > <double> COLUMNS_PER_ROW * height[0]
        ):
            return k
        nonzeros[0] += length
        for p in range(A.start[j], A.start[j + 1] if new else 0):
            if block_of[A.index[p]] != first:
                block_of[A.index[p]], rows[height[0]] = first, A.index[p]
                height[0] += 1
    return <int> columns.shape[0]
