"""A basis with a primal and a dual point, and the steps that pushes and simplex pivots share.

The variables are the columns, then the rows' activities: [A −I]·x = 0. A nonbasic variable may lie
between its bounds, and a basic one may have a reduced cost. Steps update x and z, and nothing but
`_points` ties them to the data. So to change an entry of either is to perturb the problem until
they are next computed.

Steps are taken `with tableau:`. Meanwhile the basic values are in `basics`, in the order that
solves give, and the reduced costs of fixed variables are not kept up. If the stopper has
ended the steps, the block raises as it ends.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from pdq._core._sparse cimport Columns
from pdq._runtime.bits cimport lowest_bit
from pdq._simplex.lu._storage cimport NONE, WORDS_PER_BLOCK, Marks, add, blocks_in, mark, zeros

from pdq._simplex.lu._factors import slots_for

cdef enum:
    # What a step costs beside its solves, in the entries that they would pass in that time.
    WORK_PER_STEP = 300
    WORK_PER_ROW_ENTRY = 4

# A pivot found by its row and by its column must agree this well, or the factors are inaccurate.
cdef double AGREEMENT = 1e-7
# On the scaled model, what is smaller is the rounding of a zero.
cdef double TINY = 1e-14


@cython.final
cdef class Tableau:
    def __init__(self, form, factorize, double singular_pivot):
        """It shares the form's arrays. `factorize` is `factor_basis`, for the form's matrix."""
        self.matrix, self.by_row = form.matrix, form.matrix.transposed()
        self.cost, self.lower, self.upper = form.cost, form.lower, form.upper
        self.x, self.z, self.weight = form.x, form.z, form.weight
        self.primal_tolerance, self.dual_tolerance = form.primal_tolerance, form.dual_tolerance
        self.unit, self.is_free = form.unit, form.is_free.view("u1")
        self.factorize, self.singular_pivot = factorize, singular_pivot
        cdef int slots = slots_for(self.matrix.rows), variables = self.matrix.columns
        self.column, self.duals, self.priced = Vector(slots), Vector(slots), Vector(variables)
        self.slot_of = <int*> zeros(variables, sizeof(int))
        self.ways = <unsigned char*> zeros(variables, 1)
        self.basics = <Basic*> zeros(slots, sizeof(Basic))
        self.row = <Term*> zeros(variables, sizeof(Term))
        self.breakpoints = <Breakpoint*> zeros(variables, sizeof(Breakpoint))

    def __dealloc__(self):
        free(self.slot_of)
        free(self.ways)
        free(self.basics)
        free(self.row)
        free(self.breakpoints)

    def __enter__(self):
        if self.factors.needs_refactoring():  # An earlier attempt was stopped.
            self.refactor()
        self._read_values()
        self.is_open = True

    def __exit__(self, kind, error, traceback):
        self._write_values()
        self.is_open = False
        if kind is None:
            self.stopper.check()

    @property
    def work(self):
        """The time that it has taken, in entries passed."""
        return self.other_work + (0 if self.factors is None else self.factors.work)

    def is_basic(self):
        mask = np.empty(self.matrix.columns, bool)
        cdef unsigned char[::1] is_basic = mask.view("u1")
        cdef int j
        for j in range(self.matrix.columns):
            is_basic[j] = self.slot_of[j] != NONE
        return mask

    def choose_basis(self, candidates, double least_pivot):
        self.take_basis(*self.factorize(candidates, least_pivot, self.stopper))

    def take_basis(self, const int[::1] by_slot, BasisFactors factors):
        cdef int slot, j
        if self.is_open:
            self._write_values()
        self.other_work, self.factors = self.work, factors
        self.factorizations += 1
        for j in range(self.matrix.columns):
            self.slot_of[j] = NONE
        for slot in range(factors.size):
            self.basics[slot].variable = by_slot[slot]
            if by_slot[slot] != NONE:
                self.slot_of[by_slot[slot]] = slot
        if self.is_open:
            self._read_values()

    def take_over(self, Tableau old, const int[::1] origin):
        """x and the weights of a tableau whose variable `origin[j]`, unless −1, is variable j here.

        If its rows and its basic columns are all here, so is its basis, and the answer is true.
        """
        cdef int[::1] by_slot = np.empty(old.factors.size, np.int32)
        cdef int j, was, kept = 0, columns = self.matrix.columns - self.matrix.rows
        cdef bint has_same_rows = self.matrix.rows == old.matrix.rows
        by_slot[:] = NONE
        for j in range(self.matrix.columns):
            was = origin[j]
            has_same_rows &= j < columns or was - old.matrix.columns == j - self.matrix.columns
            if was != NONE:
                self.x[j], self.weight[j] = old.x[was], old.weight[was]
                if old.slot_of[was] != NONE:
                    by_slot[old.slot_of[was]], kept = j, kept + 1
        if not has_same_rows or kept < self.matrix.rows:
            return False
        self.take_basis(by_slot, old.factors)
        return True

    def refactor(self):
        """The slots change. So does the basis, if it proves to be singular."""
        if self.factors.updates:
            self.choose_basis(np.flatnonzero(self.is_basic()).astype(np.int32), self.singular_pivot)

    cdef void _read_values(self) noexcept nogil:
        cdef int j
        for j in range(self.matrix.columns):
            if self.slot_of[j] == NONE:
                rest_at(self, j, self.x[j])
            else:
                self.basics[self.slot_of[j]], self.ways[j] = _basic(self, j, self.weight[j]), 0

    cdef void _write_values(self) noexcept nogil:
        cdef int slot, j
        for slot in range(self.factors.size):
            if (j := self.basics[slot].variable) != NONE:
                self.x[j], self.weight[j] = self.basics[slot].x, self.basics[slot].weight

    cdef bint must_stop(self, double most_work) noexcept nogil:
        """Each step asks once."""
        self.other_work += WORK_PER_STEP
        return self.other_work + self.factors.work > most_work or self.stopper.poll()

    cdef void add_column(self, Vector vector, int j, double factor) noexcept nogil:
        """To a right-hand side."""
        cdef const Columns* matrix = &self.matrix.raw
        cdef int p
        for p in range(matrix.start[j], matrix.start[j + 1]):
            add(vector, self.factors.place_of_row[matrix.index[p]], factor * matrix.value[p])

    cdef int load_column(self, int j) except -1 nogil:
        """`column` = B⁻¹aⱼ, by slot."""
        self.column.clear()
        self.add_column(self.column, j, 1)
        return self.factors.solve_entering(self.column)

    cdef int load_pivot(self, int j, int slot) except -1 nogil:
        """Only this slot's entry of `column`, which is enough for an exchange. It saves a solve."""
        self.column.clear()
        self.add_column(self.column, j, 1)
        self.factors.load_spike(self.column)
        self.column.clear()
        self.column.value[slot] = self.factors.pivot_by_row(slot)
        self.column.index[0], self.column.count = slot, 1
        return 0

    cdef int load_duals(self, int slot) except -1 nogil:
        """`duals` = this slot's row of B⁻¹."""
        self.duals.clear()
        return self.factors.solve_leaving(self.duals, slot)

    cdef void load_row(self) noexcept nogil:
        """`row` = `duals` times the columns of the variables that may move."""
        cdef const Columns* rows = &self.by_row.raw
        cdef int k, i
        cdef long long entries = 0
        for k in range(self.duals.count):
            i = self.factors.row_at[self.duals.index[k]]
            entries += rows.start[i + 1] - rows.start[i]
        if entries < self.matrix.columns // 2:
            _price(self, True)
            _collect_marked(self)
        else:
            _price(self, False)
            _collect_all(self)
        self.other_work += entries + WORK_PER_ROW_ENTRY * self.row_length

    cdef void move_primal(self, int j, double amount) noexcept nogil:
        """Along `column`, for a step after which the weights that it touches are not known."""
        cdef int k, slot
        for k in range(self.column.count):
            slot = self.column.index[k]
            self.basics[slot].x -= amount * self.column.value[slot]
            self.basics[slot].weight = 0
        self.x[j] += amount

    cdef void move_dual(self, int j, double amount) noexcept nogil:
        cdef double* z = &self.z[0]
        cdef int k
        for k in range(self.row_length):
            z[self.row[k].index] += amount * self.row[k].value
        z[j] += amount

    cdef bint is_consistent(self, int slot, double by_row) except -1 nogil:
        """Whether `column` agrees with a row on their pivot. If not, the basis is factored anew."""
        cdef double by_column = self.column.value[slot], difference = fabs(by_row - by_column)
        if difference <= AGREEMENT * fabs(by_column):
            return True
        if self.factors.updates == 0 and difference < fabs(by_column):
            return True
        with gil:
            if self.factors.updates == 0:
                raise ArithmeticError("the basis is too ill-conditioned")
            self.refactor()
        return False

    cdef int exchange(self, int slot, double rest, int entering, double weight) except -1 nogil:
        """The slot's variable leaves, with the value `rest`. `column` is the entering one's."""
        cdef int leaving = self.basics[slot].variable
        cdef int new = self.factors.update(slot, self.column.value[slot])
        self.basics[new], self.basics[slot] = _basic(self, entering, weight), RETIRED
        self.slot_of[entering], self.slot_of[leaving], self.ways[entering] = new, NONE, 0
        rest_at(self, leaving, rest)
        self.pivots += 1
        if self.factors.needs_refactoring():
            with gil:
                self.refactor()
        return 0


cdef Basic RETIRED = Basic(0, 0, 0, 1, 0, NONE, False)


cdef inline Basic _basic(Tableau tableau, int j, double weight) noexcept nogil:
    return Basic(
        tableau.x[j], tableau.lower[j], tableau.upper[j], tableau.primal_tolerance[j], weight, j,
        False,
    )


cdef inline void _price(Tableau tableau, bint marks_entries) noexcept nogil:
    cdef Columns rows = tableau.by_row.raw
    cdef double* priced = tableau.priced.value
    cdef Marks marks = tableau.priced.marks
    cdef int k, i, j, p
    cdef double dual
    for k in range(tableau.duals.count):
        i = tableau.factors.row_at[tableau.duals.index[k]]
        dual = tableau.duals.value[tableau.duals.index[k]]
        for p in range(rows.start[i], rows.start[i + 1]):
            j = rows.index[p]
            priced[j] += dual * rows.value[p]
            if marks_entries:
                mark(marks, j)


cdef void _collect_marked(Tableau tableau) noexcept nogil:
    cdef Marks marks = tableau.priced.marks
    cdef double* priced = tableau.priced.value
    cdef const unsigned char* ways = &tableau.ways[0]
    cdef Term* row = tableau.row
    cdef int block, word, j, length = 0
    cdef uint64_t bits
    for block in range(blocks_in(tableau.matrix.columns)):
        if marks.blocks[block]:
            marks.blocks[block] = False
            for word in range(WORDS_PER_BLOCK * block, WORDS_PER_BLOCK * (block + 1)):
                bits, marks.words[word] = marks.words[word], 0
                while bits:
                    j, bits = 64 * word + lowest_bit(bits), bits & (bits - 1)
                    row[length].value, row[length].index = priced[j], j
                    length += (ways[j] != 0) & (fabs(priced[j]) > TINY)
                    priced[j] = 0
    tableau.row_length = length


cdef void _collect_all(Tableau tableau) noexcept nogil:
    cdef double* priced = tableau.priced.value
    cdef const unsigned char* ways = &tableau.ways[0]
    cdef Term* row = tableau.row
    cdef int j, length = 0
    for j in range(tableau.matrix.columns):
        row[length].value, row[length].index = priced[j], j
        length += (ways[j] != 0) & (fabs(priced[j]) > TINY)
        priced[j] = 0
    tableau.row_length = length
