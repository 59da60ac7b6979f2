"""The dual simplex method, with steepest-edge pricing and the bound-flipping ratio test.

It takes the signs of the reduced costs for granted, and perturbs them if it stalls. A weight that
is not known is worked out when its row first looks best.
"""

import numpy as np

cimport cython
from libc.math cimport fabs

from pdq._simplex.pivoting._ratio_tests cimport LAST_RESORT_PIVOT, LEAST_PIVOT, Step, long_dual_step
from pdq._simplex.pivoting._tableau cimport FALL, RISE, Basic, Tableau, charge, rest_at
from pdq._simplex.pivoting.degeneracy cimport PERTURBATION, Degeneracy, is_stalling, perturbation
from pdq._simplex.lu._storage cimport NONE, Vector

cdef enum:
    # Rows whose weight proves too large, before one is taken whatever its weight.
    MOST_REJECTIONS = 8

# A row is rejected if its weight proves this many times as large as was thought.
cdef double WEIGHT_ERROR = 4
cdef double LEAST_WEIGHT = 1e-4


def dual_simplex(Tableau tableau, double most_work):
    """Bring the basic variables within their bounds, unless `tableau.work` passes `most_work`.

    Return a variable that no pivot can bring there, or None.
    """
    cdef int blocked
    with tableau:
        method = _DualSimplex(tableau)
        with nogil:
            blocked = method.run(most_work)
        return None if blocked == NONE else blocked


@cython.final
cdef class _DualSimplex:
    cdef Tableau tableau
    cdef Vector helper
    # Every slot that is out of bounds is listed.
    cdef int[::1] listed
    cdef int count, rejections
    cdef long long factorization
    cdef Degeneracy degeneracy

    def __init__(self, Tableau tableau):
        self.tableau, self.helper = tableau, tableau.factors.scratch
        self.listed = np.empty(tableau.factors.slots + 1, np.int32)
        self.degeneracy = Degeneracy(0, tableau.pivots)

    cdef int run(self, double most_work) except -2 nogil:
        cdef int slot
        while not self.tableau.must_stop(most_work) and (slot := self.most_violated()) != NONE:
            if self.is_steep_enough(slot) and not self.pivot(slot):
                return self.tableau.basics[slot].variable
        return NONE

    cdef inline void list_if_violated(self, int slot) noexcept nogil:
        cdef Basic* basic = &self.tableau.basics[slot]
        if _violation(basic) > basic.tolerance and not basic.is_listed:
            basic.is_listed, self.listed[self.count] = True, slot
            self.count += 1

    cdef int most_violated(self) noexcept nogil:
        cdef int k, slot, kept = 0, best = NONE
        cdef double violation, weight, score = 0
        cdef Basic* basic
        if self.factorization != self.tableau.factorizations:
            self.factorization, self.count = self.tableau.factorizations, 0
            for slot in range(self.tableau.factors.size):
                if self.tableau.basics[slot].variable != NONE:
                    self.list_if_violated(slot)
        for k in range(self.count):
            slot = self.listed[kept] = self.listed[k]
            basic = &self.tableau.basics[slot]
            violation, weight = _violation(basic), basic.weight or 1
            basic.is_listed = violation > basic.tolerance
            kept += basic.is_listed
            if violation * violation >= score * weight and basic.is_listed:
                best, score = slot, violation * violation / weight
        charge(self.tableau, self.count)
        self.count = kept
        return best

    cdef bint is_steep_enough(self, int slot) except -1 nogil:
        """Load the slot's duals, which give its true weight."""
        cdef Basic* basic = &self.tableau.basics[slot]
        cdef double believed = basic.weight or 1
        self.tableau.load_duals(slot)
        basic.weight = _squared_norm(self.tableau.duals)
        if basic.weight > WEIGHT_ERROR * believed and self.rejections < MOST_REJECTIONS:
            self.rejections += 1
            return False
        self.rejections = 0
        return True

    cdef bint pivot(self, int slot) except -1 nogil:
        """False if nothing can enter."""
        cdef Basic* basic = &self.tableau.basics[slot]
        cdef bint is_low = basic.x < basic.lower
        cdef double sign = 1 if is_low else -1, bound = basic.lower if is_low else basic.upper
        cdef double violation = _violation(basic), slope = violation - basic.tolerance
        self.tableau.load_row()
        cdef Step step = long_dual_step(self.tableau, sign, slope, LEAST_PIVOT)
        if step.blocker == NONE:
            step = long_dual_step(self.tableau, sign, slope, LAST_RESORT_PIVOT)
            if step.blocker == NONE:
                return False
        cdef int entering = self.tableau.row[step.blocker].index
        self.tableau.load_column(entering)
        if not self.tableau.is_consistent(slot, self.tableau.row[step.blocker].value):
            return True
        cdef double tolerance = self.tableau.dual_tolerance[entering]
        cdef bint is_degenerate = fabs(self.tableau.z[entering]) <= tolerance
        self.tableau.move_dual(basic.variable, sign * step.length)
        self.tableau.z[entering] = 0
        if step.flips:
            self.flip(step.flips, violation)
        cdef double pivot = self.tableau.column.value[slot]
        self.move(slot, entering, (basic.x - bound) / pivot)
        self.tableau.exchange(
            slot, bound, entering, max(basic.weight / (pivot * pivot), LEAST_WEIGHT)
        )
        if self.factorization == self.tableau.factorizations:
            self.list_if_violated(self.tableau.slot_of[entering])
        if is_stalling(&self.degeneracy, is_degenerate):
            self.perturb_costs()
        return True

    cdef void flip(self, int flips, double unit) noexcept nogil:
        """The change is solved for in this `unit`, since a solve drops what is small."""
        cdef int k, j, slot
        cdef double goal
        cdef Basic* basics = self.tableau.basics
        for k in range(flips):
            j = self.tableau.row[self.tableau.breakpoints[k].index].index
            goal = self.tableau.upper[j] if self.tableau.ways[j] == RISE else self.tableau.lower[j]
            self.tableau.add_column(self.helper, j, (goal - self.tableau.x[j]) / unit)
            rest_at(self.tableau, j, goal)
        self.tableau.factors.solve(self.helper)
        for k in range(self.helper.count):
            slot = self.helper.index[k]
            basics[slot].x -= unit * self.helper.value[slot]
            self.list_if_violated(slot)
        self.helper.clear()

    cdef void move(self, int leaving, int entering, double amount) noexcept nogil:
        """Move x along the column, and update the weights as Forrest and Goldfarb do."""
        cdef const int* slots = self.tableau.column.index
        cdef const double* column = self.tableau.column.value
        cdef Basic* basics = self.tableau.basics
        cdef double* x = &self.tableau.x[0]
        cdef double ratio, inverse = 1 / column[leaving], weight = basics[leaving].weight
        cdef int k, slot, count = self.tableau.column.count
        cdef bint has_weights = False
        for k in range(count):
            slot = slots[k]
            basics[slot].x -= amount * column[slot]
            has_weights |= (basics[slot].weight != 0) & (slot != leaving)
            self.list_if_violated(slot)
        x[entering] += amount
        if not has_weights:
            return
        _copy(self.tableau.duals, self.helper)
        self.tableau.factors.solve(self.helper)
        for k in range(count):
            slot = slots[k]
            if basics[slot].weight != 0 and slot != leaving:
                ratio = column[slot] * inverse
                basics[slot].weight = max(
                    basics[slot].weight + ratio * (ratio * weight - 2 * self.helper.value[slot]),
                    LEAST_WEIGHT,
                )
        self.helper.clear()

    cdef void perturb_costs(self) noexcept nogil:
        """Move the reduced costs that are nearly zero away from it."""
        cdef int j
        cdef double sign, tolerance
        for j in range(self.tableau.matrix.columns):
            if self.tableau.ways[j] == RISE or self.tableau.ways[j] == FALL:
                sign = 1 if self.tableau.ways[j] == RISE else -1
                tolerance = self.tableau.dual_tolerance[j]
                if sign * self.tableau.z[j] < PERTURBATION * tolerance:
                    self.tableau.z[j] = sign * perturbation(&self.degeneracy, tolerance)
        charge(self.tableau, self.tableau.matrix.columns)


cdef inline double _violation(const Basic* basic) noexcept nogil:
    return max(basic.lower - basic.x, basic.x - basic.upper)


cdef inline double _squared_norm(Vector vector) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(vector.count):
        total += vector.value[vector.index[k]] ** 2
    return total


cdef inline void _copy(Vector source, Vector empty) noexcept nogil:
    cdef int k, i
    for k in range(source.count):
        i = empty.index[k] = source.index[k]
        empty.value[i] = source.value[i]
    empty.count = source.count
