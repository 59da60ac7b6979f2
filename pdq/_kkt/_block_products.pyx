"""Forms B·W·Bᵀ for each dense block B of A, with BLAS. W is diagonal."""

import numpy as np

from libc.math cimport sqrt
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm, dsyrk

from pdq._core._sparse cimport Columns
from pdq._runtime.pointers cimport floats, indices

cdef enum:
    # This many of a block's columns are made dense at a time.
    DEPTH = 256
    # A task is a strip of a product's columns. It copies the block, so it should not be narrow.
    WIDEST_STRIP = 256
    NARROWEST_STRIP = 64
    STRIPS_PER_THREAD = 2


cdef class BlockProducts:
    """Row i of A has the shares from `share_start[i]` to `share_start[i + 1]`."""

    def __init__(self, Csc A, blocks, Team team):
        """`blocks` is not empty."""
        self.A, self.team, self.storage = A, team, [blocks]
        self.in_block = np.zeros(A.columns, bool)
        self.block = <Block*> _allocate(self, len(blocks) * sizeof(Block))
        for b, (rows, columns) in enumerate(blocks):
            self.in_block[columns] = True
            self.storage.append(product := np.empty(len(rows) ** 2))
            self.block[b] = Block(
                indices(rows), indices(columns), floats(product), len(rows), len(columns)
            )
        heights = [len(block[0]) for block in blocks]
        _list_shares(self, np.concatenate([block[0] for block in blocks]), len(blocks))
        self.strips = _strips(heights, team.size)
        self.local_row = np.empty((team.size, A.rows), np.int32)
        self.packed = np.empty((team.size, max(heights) * DEPTH))

    cdef void form(self, const double* weight) noexcept nogil:
        """With NULL for the weights, count the columns that each pair of rows shares."""
        self.weight = weight
        self.team.run(_form_task, <void*> self, <int> self.strips.shape[0])


cdef void* _allocate(BlockProducts self, size_t size) except NULL:
    cdef unsigned char[::1] block = np.empty(size, np.uint8)
    self.storage.append(block)
    return &block[0]


cdef _list_shares(BlockProducts self, rows, int blocks):
    start = np.zeros(self.A.rows + 1, np.int32)
    np.cumsum(np.bincount(rows, minlength=self.A.rows), out=start[1:])
    cdef int[::1] cursor = start.copy()
    cdef int b, k
    cdef const Block* block
    self.share_start, self.share = start, <Share*> _allocate(self, len(rows) * sizeof(Share))
    for b in range(blocks):
        block = &self.block[b]
        for k in range(block.height):
            self.share[cursor[block.rows[k]]] = Share(
                block.rows, block.product + <Py_ssize_t> k * block.height, k + 1
            )
            cursor[block.rows[k]] += 1


cdef _strips(heights, int threads):
    """Each as (block, begin, end). The longest come first, and then those that even them out."""
    width = sum(heights) // (STRIPS_PER_THREAD * threads) + 15 & ~15
    width = min(max(width, NARROWEST_STRIP), WIDEST_STRIP)
    strips = [
        (b, max(end - width, 0), end)
        for b, height in enumerate(heights)
        for end in range(height, 0, -width)
    ]
    strips.sort(key=lambda strip: -strip[2])
    return np.array([each for k in range(threads) for each in strips[k::threads]], np.int32)


cdef void _form_task(void* context, int task, int worker) noexcept nogil:
    _form_strip(<BlockProducts> context, task, worker)


cdef void _form_strip(BlockProducts self, int task, int worker) noexcept nogil:
    cdef Block block = self.block[self.strips[task, 0]]
    cdef int begin = self.strips[task, 1], end = self.strips[task, 2], width = end - begin
    cdef int k, depth, done = 0
    cdef double one = 1, keep = 0
    cdef double* packed = &self.packed[worker, 0]
    cdef double* strip = block.product + <Py_ssize_t> begin * block.height
    for k in range(block.height):
        self.local_row[worker, block.rows[k]] = k
    while done < block.width:
        depth = min(block.width - done, <int> DEPTH)
        for k in range(depth):
            _pack(self, block.columns[done + k], &self.local_row[worker, 0], end, packed + k * end)
        dsyrk(
            "U", "N", &width, &depth, &one, packed + begin, &end, &keep, strip + begin,
            &block.height,
        )
        if begin:
            dgemm(
                "N", "T", &begin, &width, &depth, &one, packed, &end, packed + begin, &end, &keep,
                strip, &block.height,
            )
        done, keep = done + depth, 1


cdef inline void _pack(
    BlockProducts self, int j, const int* local_row, int rows, double* column
) noexcept nogil:
    """The block's first `rows` rows of column j, times the root of its weight."""
    cdef Columns A = self.A.raw
    cdef double root = sqrt(self.weight[j]) if self.weight != NULL else 0
    cdef int p
    memset(column, 0, rows * sizeof(double))
    for p in range(A.start[j], A.start[j + 1]):
        if local_row[A.index[p]] >= rows:
            break
        column[local_row[A.index[p]]] = root * A.value[p] if self.weight != NULL else 1
