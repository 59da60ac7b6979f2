"""A triangular factor whose lines can grow, and solves in time that follows their nonzeros."""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from pdq._runtime.bits cimport highest_bit, lowest_bit
from pdq._simplex.lu._storage cimport WORDS_PER_BLOCK, Marks, blocks_in, mark, zeros

cdef enum:
    # Coming to a line takes as long as passing this many entries.
    ENTRIES_PER_LINE = 6

# On the scaled model, what is smaller is the rounding of a zero.
cdef double TINY = 1e-14

cdef struct Sweep:
    const Line* lines
    const Term* terms
    const double* diagonal
    double* value
    int* index
    int count
    Marks marks
    Work work


@cython.final
cdef class Triangle:
    """Line k holds what entry k of a solution takes from the entries that are solved after it."""

    def __init__(self, int slots):
        self.slots, self.pool = slots, Terms()
        self.lines = <Line*> zeros(slots, sizeof(Line))

    def __dealloc__(self):
        free(self.lines)

    cdef int put(self, int k, int index, double value) except -1 nogil:
        cdef Line* line = &self.lines[k]
        if line.length == line.capacity:
            self.reserve(k, line.length + line.length // 2 + 3)
        self.pool.at[line.start + line.length] = Term(value, index)
        line.length += 1
        return 0

    cdef int reserve(self, int k, int capacity) except -1 nogil:
        """Move a line to the end of the pool."""
        cdef Line* line = &self.lines[k]
        if self.pool.used + capacity > INT_MAX:
            with gil:
                raise MemoryError("the factors of the basis have too many nonzeros")
        self.pool.reserve(capacity)
        if line.length:
            memcpy(
                self.pool.at + self.pool.used, self.pool.at + line.start, line.length * sizeof(Term)
            )
        line.start, line.capacity = <int> self.pool.used, capacity
        self.pool.used += capacity
        return 0

    cdef Triangle transposed(self, int size):
        """Of the first `size` lines, which fill the pool."""
        cdef Triangle other = Triangle(self.slots)
        cdef int k, p, start = 0
        cdef Line* line
        other.pool.reserve(self.pool.used)
        other.pool.used = self.pool.used
        with nogil:
            for p in range(self.pool.used):
                other.lines[self.pool.at[p].index].capacity += 1
            for k in range(size):
                other.lines[k].start, other.lines[k].factored = start, other.lines[k].capacity
                start += other.lines[k].capacity
            for k in range(size):
                for p in range(self.lines[k].start, self.lines[k].start + self.lines[k].length):
                    line = &other.lines[self.pool.at[p].index]
                    other.pool.at[line.start + line.length] = Term(self.pool.at[p].value, k)
                    line.length += 1
        return other

    cdef Work sweep_up(self, Vector vector, int size, const double* diagonal) noexcept nogil:
        """Solve from the first entry to the last. No `diagonal` means ones."""
        cdef Sweep sweep = _sweep_of(self, vector, diagonal)
        cdef int block, word, k, begin = 0 if _goes_on_densely(vector, size) else size
        cdef uint64_t bits
        for block in range(blocks_in(size) if begin else 0):
            if sweep.marks.blocks[block]:
                for word in range(WORDS_PER_BLOCK * block, WORDS_PER_BLOCK * (block + 1)):
                    while bits := sweep.marks.words[word]:
                        sweep.marks.words[word] = bits & (bits - 1)
                        _solve_entry(&sweep, 64 * word + lowest_bit(bits), True)
                sweep.marks.blocks[block] = False
                if sweep.work.entries > 2 * <long long> size:
                    begin = 64 * WORDS_PER_BLOCK * (block + 1)
                    break
        if begin < size:
            vector.unmark(size)
            for k in range(begin, size):
                if sweep.value[k] != 0:
                    _solve_entry(&sweep, k, False)
        vector.count = sweep.count
        return sweep.work

    cdef Work sweep_down(self, Vector vector, int size, const double* diagonal) noexcept nogil:
        cdef Sweep sweep = _sweep_of(self, vector, diagonal)
        cdef int block, word, bit, k, end = size if _goes_on_densely(vector, size) else 0
        cdef uint64_t bits
        for block in range(-1 if end else blocks_in(size) - 1, -1, -1):
            if sweep.marks.blocks[block]:
                for word in reversed(range(WORDS_PER_BLOCK * block, WORDS_PER_BLOCK * (block + 1))):
                    while bits := sweep.marks.words[word]:
                        bit = highest_bit(bits)
                        sweep.marks.words[word] = bits ^ (<uint64_t> 1 << bit)
                        _solve_entry(&sweep, 64 * word + bit, True)
                sweep.marks.blocks[block] = False
                if sweep.work.entries > 2 * <long long> size:
                    end = 64 * WORDS_PER_BLOCK * block
                    break
        if end > 0:
            vector.unmark(size)
            for k in range(end - 1, -1, -1):
                if sweep.value[k] != 0:
                    _solve_entry(&sweep, k, False)
        vector.count = sweep.count
        return sweep.work


cdef inline Sweep _sweep_of(
    Triangle triangle, Vector vector, const double* diagonal
) noexcept nogil:
    return Sweep(
        triangle.lines, triangle.pool.at, diagonal, vector.value, vector.index, 0, vector.marks,
        Work(0, 0),
    )


cdef inline bint _goes_on_densely(Vector vector, int size) noexcept nogil:
    """If not, the entries that an earlier sweep has listed are marked."""
    cdef int k
    cdef Marks marks = vector.marks
    cdef const int* index = vector.index
    if vector.count > size // 4:
        return True
    for k in range(vector.count):
        mark(marks, index[k])
    return False


cdef inline void _solve_entry(Sweep* sweep, int k, bint marks) noexcept nogil:
    cdef double* value = sweep.value
    cdef double entry = value[k] if sweep.diagonal == NULL else value[k] / sweep.diagonal[k]
    if fabs(entry) <= TINY:
        value[k] = 0
        return
    cdef Line line = sweep.lines[k]
    cdef const Term* terms = sweep.terms + line.start
    cdef int p, i
    value[k], sweep.index[sweep.count] = entry, k
    sweep.count += 1
    sweep.work.entries += ENTRIES_PER_LINE + line.length
    sweep.work.updates += line.length - line.factored
    for p in range(line.length):
        i = terms[p].index
        value[i] -= entry * terms[p].value
        if marks:
            mark(sweep.marks, i)
