"""The reduced KKT matrix (13), as an upper triangle with the rows of A first:

    K_r = [ A_s·H_s⁻¹·A_sᵀ + G   A_d  ]
          [ A_dᵀ                 −H_d ]
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

from pdq._runtime._stopper cimport Stopper
from pdq._runtime._team cimport Team
from pdq._runtime.pointers cimport floats
from pdq._core._sparse cimport Columns, Csc

cdef enum:
    TERMS_PER_TASK = 20000
    ROWS_PER_POLL = 64


def reduced_pattern(Csc A, is_dense, int64_t most, Stopper stopper):
    """K_r with its A_d block filled in, or None as soon as it has more than `most` entries."""
    cdef const unsigned char[::1] dense = is_dense.view(np.uint8)
    cdef Csc by_row = A.transposed()
    cdef int m = A.rows, i, j, p
    cdef int64_t used = 0
    lengths = A.lengths().astype(np.int64)
    sparse_lengths, border = lengths[~is_dense], int((lengths[is_dense] + 1).sum())
    terms = int(sparse_lengths @ (sparse_lengths - 1)) // 2 + m
    most = min(most, 2**31 - 2 - m) - border
    if most < 0:
        return None
    # Pages beyond those that the pattern reaches are never touched, and cost nothing.
    index = np.empty(min(terms, most, m * (m + <int64_t> 1) // 2) + m + border + 1, np.int32)
    start = np.zeros(m + A.columns - len(sparse_lengths) + 1, np.int32)
    cdef int[::1] rows = index, ends = start[1:], seen = np.full(m, -1, np.int32)
    with nogil:
        for i in range(m):
            if used > most or (i % ROWS_PER_POLL == 0 and stopper.poll()):
                break
            used += _rows_meeting(i, &A.raw, &by_row.raw, dense, &seen[0], &rows[used])
            ends[i] = <int> used
    stopper.check()
    if used > most:
        return None
    value = np.zeros(used + border)
    cdef double[::1] values = value
    i = m
    for j in range(A.columns):
        if dense[j]:
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                rows[used], values[used] = A.raw.index[p], A.raw.value[p]
                used += 1
            rows[used] = i
            used += 1
            ends[i] = <int> used
            i += 1
    return Csc(i, start, index[:used].copy(), value)


cdef int _rows_meeting(
    int i, const Columns* A, const Columns* by_row, const unsigned char[::1] dense, int* seen,
    int* found,
) noexcept nogil:
    """List the earlier rows that share a sparse column with row i, then i."""
    cdef int q, p, j, k, count = 0
    for q in range(by_row.start[i], by_row.start[i + 1]):
        j = by_row.index[q]
        if dense[j]:
            continue
        p = A.start[j]
        while A.index[p] != i:
            k = found[count] = A.index[p]
            count += seen[k] != i
            seen[k] = i
            p += 1
    found[count] = i
    return count + 1


@cython.final
cdef class Assembler:
    """Refills the values of the K_r that `reduced_pattern` made."""

    cdef Csc A, by_row, K
    cdef Team team
    cdef const int[::1] dense_columns
    cdef int[::1] task_start
    cdef double[:, ::1] sums
    cdef const double* inverse
    cdef const double* G
    cdef double* value

    def __init__(self, Csc A, dense_columns, Csc K, Team team):
        self.A, self.by_row, self.K, self.team = A, A.transposed(), K, team
        self.dense_columns, self.value = dense_columns, floats(K.value)
        self.sums = np.zeros((team.size, A.rows + 16))
        self.task_start = self.split_rows()

    cdef split_rows(self):
        """Ranges of rows that each sum about the same number of terms."""
        cdef int[::1] above = np.zeros(self.A.columns, np.int32)
        cdef int i, q
        cdef int64_t terms = 0
        for i in range(self.dense_columns.shape[0]):
            above[self.dense_columns[i]] = -self.A.rows
        starts = [0]
        for i in range(self.A.rows):
            if terms >= TERMS_PER_TASK:
                starts.append(i)
                terms = 0
            for q in range(self.by_row.raw.start[i], self.by_row.raw.start[i + 1]):
                above[self.by_row.raw.index[q]] += 1
                terms += 2 + max(above[self.by_row.raw.index[q]], 0)
        return np.array([*starts, self.A.rows], np.int32)

    def fill(self, const double[::1] H, const double[::1] inverse, const double[::1] G):
        """`inverse` is 1/H for a sparse column and 0 for a dense one."""
        cdef int d
        self.inverse, self.G = floats(inverse), floats(G)
        with nogil:
            self.team.run(_fill_task, <void*> self, self.task_start.shape[0] - 1)
            for d in range(self.dense_columns.shape[0]):
                self.value[self.K.raw.start[self.A.rows + d + 1] - 1] = -H[self.dense_columns[d]]

    cdef void fill_rows(self, int task, int worker) noexcept nogil:
        cdef Columns A = self.A.raw, by_row = self.by_row.raw, K = self.K.raw
        cdef double* sums = &self.sums[worker, 0]
        cdef double weight, diagonal
        cdef int i, q, p
        for i in range(self.task_start[task], self.task_start[task + 1]):
            diagonal = self.G[i]
            for q in range(by_row.start[i], by_row.start[i + 1]):
                weight = self.inverse[by_row.index[q]] * by_row.value[q]
                if weight == 0:
                    continue
                diagonal += weight * by_row.value[q]
                p = A.start[by_row.index[q]]
                while A.index[p] != i:
                    sums[A.index[p]] += weight * A.value[p]
                    p += 1
            for p in range(K.start[i], K.start[i + 1] - 1):
                self.value[p] = sums[K.index[p]]
                sums[K.index[p]] = 0
            self.value[K.start[i + 1] - 1] = diagonal


cdef void _fill_task(void* context, int task, int worker) noexcept nogil:
    (<Assembler> context).fill_rows(task, worker)
