"""A basis with a primal and a dual point, and the steps that pushes and simplex pivots share.

The variables are the columns, then the rows' activities: [A −I]·x = 0. A nonbasic variable may lie
between its bounds, and a basic one may have a reduced cost.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from pdq._simplex.lu._storage cimport NONE, add

# A pivot found by its row and by its column must agree this well, or the factors are inaccurate.
cdef double AGREEMENT = 1e-7


@cython.final
cdef class Tableau:
    def __init__(self, form, x, z, factorize, double singular_pivot, Stopper stopper):
        """It changes x and z in place. `factorize(candidates, least_pivot)` gives a basis."""
        self.matrix, self.by_row = form.matrix, form.matrix.transposed()
        self.lower, self.upper, self.x, self.z = form.lower, form.upper, x, z
        self.primal_tolerance, self.dual_tolerance = form.primal_tolerance, form.dual_tolerance
        self.factorize, self.singular_pivot, self.stopper = factorize, singular_pivot, stopper
        self.column, self.duals = Vector(self.matrix.rows), Vector(self.matrix.rows)
        self.row = Vector(self.matrix.columns)
        cdef unsigned char[::1] block = np.empty((len(x) + 1) * sizeof(Breakpoint), np.uint8)
        self.storage, self.breakpoints = block, <Breakpoint*> &block[0]

    def basis(self):
        return np.asarray(self.basic)

    def choose_basis(self, candidates, double least_pivot):
        basis, self.factors = self.factorize(candidates, least_pivot)
        position = np.full(self.matrix.columns, NONE, np.int32)
        position[basis] = np.arange(len(basis))
        self.basic, self.position = basis, position

    def refactor(self):
        """The positions change. So does the basis, if it proves to be singular."""
        if self.factors.updates:
            self.choose_basis(np.sort(self.basic), self.singular_pivot)

    cdef void load_column(self, int j) noexcept nogil:
        """`column` = B⁻¹aⱼ, by position."""
        cdef int p
        self.column.clear()
        for p in range(self.matrix.raw.start[j], self.matrix.raw.start[j + 1]):
            add(
                self.column,
                self.factors.place_of_row[self.matrix.raw.index[p]],
                self.matrix.raw.value[p],
            )
        if self.matrix.rows:
            self.factors.solve(self.column)

    cdef void load_row(self, int j) noexcept nogil:
        """`row` = the row of B⁻¹[A −I] in which basic variable j has its 1, by variable."""
        cdef int k, i, p
        cdef double weight
        self.duals.clear()
        self.row.clear()
        add(self.duals, self.position[j], 1)
        self.factors.solve_transposed(self.duals)
        for k in range(self.duals.count):
            i = self.factors.row_at[self.duals.index[k]]
            weight = self.duals.value[self.duals.index[k]]
            for p in range(self.by_row.raw.start[i], self.by_row.raw.start[i + 1]):
                add(self.row, self.by_row.raw.index[p], weight * self.by_row.raw.value[p])
        self.row.collect()

    cdef Step primal_ratio_test(self, double sign, double limit, double least_rate) noexcept nogil:
        """What stops the variable of `column` from moving that way by `limit`."""
        cdef int k, j, count = 0
        cdef double change, slack
        for k in range(self.column.count):
            j = self.basic[self.column.index[k]]
            change = -sign * self.column.value[self.column.index[k]]
            slack = self.upper[j] - self.x[j] if change > 0 else self.x[j] - self.lower[j]
            self.breakpoints[count] = Breakpoint(slack, fabs(change), self.primal_tolerance[j], j)
            count += fabs(change) > least_rate and slack < INFINITY
        return _harris_ratio_test(self.breakpoints, count, limit)

    cdef Step dual_ratio_test(self, double sign, double limit, double least_rate) noexcept nogil:
        """What stops the reduced cost of `row`'s variable from changing that way by `limit`."""
        cdef int k, j, count = 0
        cdef double change
        for k in range(self.row.count):
            j = self.row.index[k]
            change = sign * self.row.value[j]
            if self.position[j] != NONE or fabs(change) <= least_rate:
                continue
            if self.x[j] > self.lower[j] if change > 0 else self.x[j] < self.upper[j]:
                self.breakpoints[count] = Breakpoint(
                    -self.z[j] if change > 0 else self.z[j], fabs(change), self.dual_tolerance[j], j
                )
                count += 1
        return _harris_ratio_test(self.breakpoints, count, limit)

    cdef void move_primal(self, int j, double amount) noexcept nogil:
        cdef int k, place
        for k in range(self.column.count):
            place = self.column.index[k]
            self.x[self.basic[place]] -= amount * self.column.value[place]
        self.x[j] += amount

    cdef void move_dual(self, int j, double amount) noexcept nogil:
        cdef int k, other
        for k in range(self.row.count):
            other = self.row.index[k]
            if self.position[other] == NONE:
                self.z[other] += amount * self.row.value[other]
        self.z[j] += amount

    cdef void move_to_bound(self, int j) noexcept nogil:
        """Put a variable exactly on its nearer bound."""
        cdef bint is_low = self.x[j] - self.lower[j] <= self.upper[j] - self.x[j]
        self.x[j] = self.lower[j] if is_low else self.upper[j]

    cdef bint is_consistent(self, int leaving, int entering) except -1 nogil:
        """Whether `row` and `column` agree on the pivot. If not, the basis is factored anew."""
        cdef double by_column = self.column.value[self.position[leaving]]
        cdef double difference = fabs(self.row.value[entering] - by_column)
        if difference <= AGREEMENT * fabs(by_column):
            return True
        if self.factors.updates == 0 and difference < fabs(by_column):
            return True
        with gil:
            if self.factors.updates == 0:
                raise ArithmeticError("the basis is too ill-conditioned")
            self.refactor()
        return False

    cdef int exchange(self, int leaving, int entering) except -1 nogil:
        """`column` must be the entering variable's."""
        cdef int place = self.position[leaving]
        self.factors.update(place, self.column)
        self.basic[place], self.position[entering], self.position[leaving] = entering, place, NONE
        self.pivots += 1
        if self.factors.needs_refactoring():
            with gil:
                self.refactor()
        return 0


cdef Step _harris_ratio_test(const Breakpoint* breakpoints, int count, double limit) noexcept nogil:
    """Harris's test: of the breakpoints within the tolerances, the one with the largest pivot."""
    cdef double room, reach = limit, steepest = 0
    cdef Step step = Step(limit, NONE)
    cdef const Breakpoint* breakpoint
    cdef int k
    for k in range(count):
        breakpoint = &breakpoints[k]
        room = max(breakpoint.slack + breakpoint.tolerance, 0.1 * breakpoint.tolerance)
        if room < reach * breakpoint.rate:
            reach = room / breakpoint.rate
    for k in range(count if reach < limit else 0):
        breakpoint = &breakpoints[k]
        if breakpoint.rate > steepest and breakpoint.slack / breakpoint.rate <= reach:
            steepest = breakpoint.rate
            step = Step(max(breakpoint.slack, 0.0) / steepest, breakpoint.variable)
    return step
