"""The primal simplex method, with Devex pricing.

It takes the basic variables' bounds for granted, and perturbs their values if it stalls.
"""

import numpy as np

cimport cython
from libc.math cimport copysign, fabs, isinf

from pdq._simplex.pivoting._ratio_tests cimport (
    LAST_RESORT_PIVOT, LEAST_PIVOT, Step, primal_ratio_test
)
from pdq._simplex.pivoting._tableau cimport FALL, RISE, Basic, Tableau, charge, rest_at
from pdq._simplex.pivoting.degeneracy cimport PERTURBATION, Degeneracy, is_stalling, perturbation
from pdq._simplex.lu._storage cimport NONE, Term

# Weights only grow, so they start again when one has come this far.
cdef double LARGEST_WEIGHT = 1e8


def primal_simplex(Tableau tableau, double most_work):
    """Give each reduced cost the right sign, unless `tableau.work` passes `most_work`.

    Return a variable that nothing stops, or None.
    """
    cdef int unbounded
    with tableau:
        method = _PrimalSimplex(tableau)
        with nogil:
            unbounded = method.run(most_work)
        return None if unbounded == NONE else unbounded


@cython.final
cdef class _PrimalSimplex:
    cdef Tableau tableau
    cdef double[::1] weight
    # Every variable whose reduced cost has the wrong sign is listed.
    cdef int[::1] listed
    cdef unsigned char[::1] is_listed
    cdef int count
    cdef Degeneracy degeneracy

    def __init__(self, Tableau tableau):
        cdef int j, variables = tableau.matrix.columns
        self.tableau, self.weight = tableau, np.ones(variables)
        self.listed = np.empty(variables + 1, np.int32)
        self.is_listed = np.zeros(variables, np.uint8)
        self.degeneracy = Degeneracy(0, tableau.pivots)
        for j in range(variables):
            self.list_if_attractive(j)

    cdef int run(self, double most_work) except -2 nogil:
        cdef int j
        while not self.tableau.must_stop(most_work) and (j := self.most_attractive()) != NONE:
            if not self.pivot(j):
                return j
        return NONE

    cdef inline bint is_attractive(self, int j) noexcept nogil:
        cdef double z = self.tableau.z[j]
        return (self.tableau.ways[j] & (RISE + (z > 0) * (FALL - RISE)) != 0) & (
            fabs(z) > self.tableau.dual_tolerance[j]
        )

    cdef inline void list_if_attractive(self, int j) noexcept nogil:
        cdef bint is_new = self.is_attractive(j) & (self.is_listed[j] == 0)
        self.listed[self.count] = j
        self.is_listed[j] |= is_new
        self.count += is_new

    cdef int most_attractive(self) noexcept nogil:
        cdef int k, j, kept = 0, best = NONE
        cdef double z, score = 0
        cdef bint stays
        for k in range(self.count):
            j = self.listed[kept] = self.listed[k]
            z, stays = self.tableau.z[j], self.is_attractive(j)
            self.is_listed[j] = stays
            kept += stays
            if (z * z >= score * self.weight[j]) & stays:
                best, score = j, z * z / self.weight[j]
        charge(self.tableau, 2 * self.count)
        self.count = kept
        return best

    cdef bint pivot(self, int j) except -1 nogil:
        """False if nothing stops it."""
        cdef double sign = -copysign(1, self.tableau.z[j])
        cdef double goal = self.tableau.upper[j] if sign > 0 else self.tableau.lower[j]
        cdef double limit = fabs(goal - self.tableau.x[j])
        self.tableau.load_column(j)
        cdef Step step = primal_ratio_test(self.tableau, sign, limit, LEAST_PIVOT)
        if isinf(step.length):
            step = primal_ratio_test(self.tableau, sign, limit, LAST_RESORT_PIVOT)
            if isinf(step.length):
                return False
        cdef int slot = step.blocker
        if slot == NONE:
            self.tableau.move_primal(j, sign * step.length)
            rest_at(self.tableau, j, goal)
            return True
        self.tableau.load_duals(slot)
        if not self.tableau.is_consistent(slot, self.tableau.factors.pivot_by_row(slot)):
            return True
        self.tableau.load_row()
        cdef Basic leaving = self.tableau.basics[slot]
        cdef double pivot = self.tableau.column.value[slot]
        self.tableau.move_primal(j, sign * step.length)
        self.move_duals(j, leaving.variable, pivot)
        self.tableau.exchange(slot, leaving.lower if sign * pivot > 0 else leaving.upper, j, 0)
        if is_stalling(&self.degeneracy, step.length * fabs(pivot) <= leaving.tolerance):
            self.perturb_values()
        return True

    cdef void move_duals(self, int entering, int leaving, double pivot) noexcept nogil:
        cdef const Term* row = self.tableau.row
        cdef double* z = &self.tableau.z[0]
        cdef double* weight = &self.weight[0]
        cdef double amount = -z[entering] / pivot, share = weight[entering] / (pivot * pivot)
        cdef int k, j
        if weight[entering] > LARGEST_WEIGHT:
            self.weight[:], share = 1, 0
        for k in range(self.tableau.row_length):
            j = row[k].index
            z[j] += amount * row[k].value
            weight[j] = max(weight[j], share * row[k].value * row[k].value)
            self.list_if_attractive(j)
        z[entering], z[leaving], weight[leaving] = 0, amount, max(share, 1.0)

    cdef void perturb_values(self) noexcept nogil:
        """Move the basic variables that are nearly at a bound away from it."""
        cdef int slot
        cdef double least
        cdef Basic* basic
        for slot in range(self.tableau.factors.size):
            basic = &self.tableau.basics[slot]
            least = PERTURBATION * basic.tolerance
            if basic.variable == NONE or not basic.upper - basic.lower > 4 * least:
                continue
            if basic.x < basic.lower + least:
                basic.x = basic.lower + perturbation(&self.degeneracy, basic.tolerance)
            elif basic.x > basic.upper - least:
                basic.x = basic.upper - perturbation(&self.degeneracy, basic.tolerance)
        charge(self.tableau, self.tableau.factors.size)
