"""The reduced KKT matrix (13), as an upper triangle with the rows of A first:

    K_r = [ A_s·H_s⁻¹·A_sᵀ + G   A_d        ]
          [ A_dᵀ                 −(H_d + C) ]

C is the coupling: the entries of Q off its diagonal, whose columns are all in A_d.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

from pdq._kkt._block_products cimport BlockProducts, Share
from pdq._runtime._stopper cimport Stopper
from pdq._runtime._team cimport Team
from pdq._runtime.lanes cimport PREFETCH
from pdq._runtime.pointers cimport floats
from pdq._core._sparse cimport Columns, Csc

cdef enum:
    TERMS_PER_TASK = 20000
    ROWS_PER_POLL = 64
    LOOK_AHEAD = 8  # entries of a row, to the column that is asked for from memory


def reduced_pattern(
    Csc A, is_dense, int64_t most, Stopper stopper, BlockProducts blocks=None, Csc coupling=None
):
    """K_r with A_d and C filled in, or None as soon as it has more than `most` entries."""
    cdef const unsigned char[::1] dense = is_dense.view(np.uint8)
    cdef const unsigned char[::1] skipped = _skipped(is_dense, blocks)
    cdef Csc by_row = A.transposed()
    cdef int m = A.rows, i, j, p
    cdef int64_t used = 0
    lengths = A.lengths().astype(np.int64)
    sparse_lengths, border = lengths[~is_dense], int((lengths[is_dense] + 1).sum())
    border += 0 if coupling is None else coupling.nonzeros // 2
    terms = int(sparse_lengths @ (sparse_lengths - 1)) // 2 + m
    most = min(most, 2**31 - 2 - m) - border
    if most < 0:
        return None
    # Pages beyond those that the pattern reaches are never touched, and cost nothing.
    index = np.empty(min(terms, most, m * (m + <int64_t> 1) // 2) + m + border + 1, np.int32)
    start = np.zeros(m + A.columns - len(sparse_lengths) + 1, np.int32)
    cdef int[::1] rows = index, ends = start[1:], seen = np.empty(m, np.int32)
    with nogil:
        seen[:] = -1
        if blocks is not None:
            blocks.form(NULL)
        for i in range(m):
            if used > most or (i % ROWS_PER_POLL == 0 and stopper.poll()):
                break
            if blocks is not None:
                used += _rows_in_blocks(i, blocks, &seen[0], &rows[used])
            used += _rows_meeting(i, &A.raw, &by_row.raw, skipped, &seen[0], &rows[used])
            ends[i] = <int> used
    stopper.check()
    if used > most:
        return None
    value = np.zeros(used + border)
    cdef double[::1] values = value
    cdef int[::1] place = np.empty(A.columns, np.int32)
    i = m
    for j in range(A.columns):
        if dense[j]:
            place[j] = i
            for p in range(A.raw.start[j], A.raw.start[j + 1]):
                rows[used], values[used] = A.raw.index[p], A.raw.value[p]
                used += 1
            if coupling is not None:
                used += _copy_above(&coupling.raw, j, &place[0], &rows[used], &values[used])
            rows[used] = i
            used += 1
            ends[i] = <int> used
            i += 1
    return Csc(i, start, index[:used].copy(), value)


cdef int _copy_above(
    const Columns* coupling, int j, const int* place, int* rows, double* values
) noexcept nogil:
    cdef int p = coupling.start[j], count = 0
    while p < coupling.start[j + 1] and coupling.index[p] < j:
        rows[count], values[count] = place[coupling.index[p]], -coupling.value[p]
        p, count = p + 1, count + 1
    return count


cdef _skipped(is_dense, BlockProducts blocks):
    """The columns whose products are not summed one by one."""
    return (is_dense if blocks is None else is_dense | blocks.in_block).view(np.uint8)


cdef int _rows_in_blocks(int i, BlockProducts blocks, int* seen, int* found) noexcept nogil:
    """List the earlier rows that share a column of a dense block with row i."""
    cdef int s, k, count = 0
    cdef Share share
    for s in range(blocks.share_start[i], blocks.share_start[i + 1]):
        share = blocks.share[s]
        for k in range(share.count - 1):
            if share.products[k] != 0 and seen[share.rows[k]] != i:
                found[count], seen[share.rows[k]] = share.rows[k], i
                count += 1
    return count


cdef int _rows_meeting(
    int i, const Columns* A, const Columns* by_row, const unsigned char[::1] skipped, int* seen,
    int* found,
) noexcept nogil:
    """List the earlier rows that share a sparse column with row i, then i."""
    cdef int q, p, j, k, count = 0
    for q in range(by_row.start[i], by_row.start[i + 1]):
        j = by_row.index[q]
        if count == i:
            break
        if skipped[j]:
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
    cdef BlockProducts blocks
    cdef const int[::1] dense_columns
    cdef int[::1] task_start
    cdef double[:, ::1] sums
    cdef const double* inverse
    cdef const double* G
    cdef double* value

    def __init__(self, Csc A, is_dense, Csc K, Team team, BlockProducts blocks=None):
        self.A, self.by_row, self.K, self.team = A, A.transposed(), K, team
        self.dense_columns = is_dense.nonzero()[0].astype(np.int32)
        self.blocks, self.value = blocks, floats(K.value)
        self.sums = np.zeros((team.size, A.rows + 16))
        self.task_start = self.split_rows(_skipped(is_dense, blocks))

    cdef split_rows(self, const unsigned char[::1] skipped):
        """Ranges of rows that each sum about the same number of terms."""
        cdef int[::1] above = np.zeros(self.A.columns, np.int32)
        cdef int i, q, j
        cdef int64_t terms = 0
        starts = [0]
        for i in range(self.A.rows):
            if terms >= TERMS_PER_TASK:
                starts.append(i)
                terms = 0
            for q in range(self.by_row.raw.start[i], self.by_row.raw.start[i + 1]):
                j = self.by_row.raw.index[q]
                above[j] += not skipped[j]
                terms += 2 + above[j]
        return np.array([*starts, self.A.rows], np.int32)

    def fill(self, const double[::1] H, inverse, const double[::1] G, double border_share=0):
        """`inverse` is 1/H for a sparse column and 0 for a dense one.

        Each row's diagonal also gets `border_share` of what eliminating A_d would add to it.
        """
        cdef int d, j, p
        cdef const double* block_weights = floats(inverse)
        cdef Columns A = self.A.raw, K = self.K.raw
        weights = inverse if self.blocks is None else np.where(self.blocks.in_block, 0.0, inverse)
        self.inverse, self.G = floats(weights), floats(G)
        with nogil:
            if self.blocks is not None:
                self.blocks.form(block_weights)
            self.team.run(_fill_task, <void*> self, <int> self.task_start.shape[0] - 1)
            for d in range(self.dense_columns.shape[0]):
                j = self.dense_columns[d]
                self.value[K.start[self.A.rows + d + 1] - 1] = -H[j]
                for p in range(A.start[j], A.start[j + 1] if border_share else 0):
                    self.value[K.start[A.index[p] + 1] - 1] += border_share * A.value[p] ** 2 / H[j]

    cdef void fill_rows(self, int task, int worker) noexcept nogil:
        cdef Columns A = self.A.raw, by_row = self.by_row.raw, K = self.K.raw
        cdef double* sums = &self.sums[worker, 0]
        cdef double weight, diagonal
        cdef int i, q, p, last = self.by_row.nonzeros - 1
        for i in range(self.task_start[task], self.task_start[task + 1]):
            diagonal = self.G[i]
            if self.blocks is not None:
                diagonal += _add_blocks(self.blocks, i, sums)
            for q in range(by_row.start[i], by_row.start[i + 1]):
                weight = self.inverse[by_row.index[q]] * by_row.value[q]
                if weight == 0:
                    continue
                p = A.start[by_row.index[min(q + LOOK_AHEAD, last)]]
                PREFETCH(A.index + p)
                PREFETCH(A.value + p)
                diagonal += weight * by_row.value[q]
                p = A.start[by_row.index[q]]
                while A.index[p] != i:
                    sums[A.index[p]] += weight * A.value[p]
                    p += 1
            for p in range(K.start[i], K.start[i + 1] - 1):
                self.value[p] = sums[K.index[p]]
                sums[K.index[p]] = 0
            self.value[K.start[i + 1] - 1] = diagonal


cdef inline double _add_blocks(BlockProducts blocks, int i, double* sums) noexcept nogil:
    """Return their part of the diagonal."""
    cdef int s, k
    cdef double diagonal = 0
    cdef Share share
    for s in range(blocks.share_start[i], blocks.share_start[i + 1]):
        share = blocks.share[s]
        diagonal += share.products[share.count - 1]
        for k in range(share.count - 1):
            # Outside the pattern nothing clears a sum, so a NaN must not get there.
            if abs(share.products[k]) > 0:
                sums[share.rows[k]] += share.products[k]
    return diagonal


cdef void _fill_task(void* context, int task, int worker) noexcept nogil:
    (<Assembler> context).fill_rows(task, worker)
