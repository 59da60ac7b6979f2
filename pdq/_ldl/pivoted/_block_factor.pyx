"""The factors L and B, and solves with them.

Columns are kept in the order of elimination, under the matrix's own row numbers, so no permutation
is stored. Zeros are left out, because delayed pivots fill their fronts with them.
"""

from pdq._runtime.pointers cimport floats


cdef class BlockFactor:
    def __init__(self, int size):
        self.size = size
        self.pivot_space, self.index_space, self.value_space = Buffer(), Buffer(), Buffer()
        self.pivot = <Pivot*> self.pivot_space.reserve(size, sizeof(Pivot))

    @property
    def nonzeros(self):
        """Of L, with B's lower triangle in place of its diagonal."""
        return self.entries + self.count + self.blocks

    def solve(self, double[::1] vector):
        """Overwrite `vector` with (LBLᵀ)⁻¹·vector."""
        if self.count != self.size:
            raise RuntimeError("there is no finished factor to solve with")
        cdef double* x = floats(vector)
        with nogil:
            _forward(self, x)
            _divide(self, x)
            _backward(self, x)

    cdef void clear(self) noexcept nogil:
        self.count = self.blocks = self.entries = 0

    cdef int append(
        self, int row, double inverse, double coupling, int length, int* rows, double* column
    ) except -1 nogil:
        """Add a pivot, and the `length` entries of L below its block."""
        cdef int64_t end = self.entries
        cdef int i
        self.index = <int*> self.index_space.reserve(end + length, sizeof(int))
        self.value = <double*> self.value_space.reserve(end + length, sizeof(double))
        for i in range(length):
            self.index[end], self.value[end] = rows[i], column[i]
            end += column[i] != 0
        self.pivot[self.count] = Pivot(end, row, inverse, coupling)
        self.entries = end
        self.count += 1
        self.blocks += coupling != 0
        return 0


cdef void _forward(BlockFactor self, double* x) noexcept nogil:
    cdef int k
    cdef int64_t p, begin = 0
    cdef double known
    for k in range(self.size):
        known = x[self.pivot[k].row]
        for p in range(begin, self.pivot[k].end):
            x[self.index[p]] -= self.value[p] * known
        begin = self.pivot[k].end


cdef void _divide(BlockFactor self, double* x) noexcept nogil:
    cdef Pivot* pivot = self.pivot
    cdef double first, second
    while pivot < self.pivot + self.size:
        if pivot.coupling == 0:
            x[pivot.row] *= pivot.inverse
            pivot += 1
        else:
            first, second = x[pivot.row], x[pivot[1].row]
            x[pivot.row] = pivot.inverse * first + pivot.coupling * second
            x[pivot[1].row] = pivot.coupling * first + pivot[1].inverse * second
            pivot += 2


cdef void _backward(BlockFactor self, double* x) noexcept nogil:
    cdef int k
    cdef int64_t p
    cdef double total
    for k in range(self.size - 1, -1, -1):
        total = 0
        for p in range(self.pivot[k - 1].end if k else 0, self.pivot[k].end):
            total += self.value[p] * x[self.index[p]]
        x[self.pivot[k].row] -= total
