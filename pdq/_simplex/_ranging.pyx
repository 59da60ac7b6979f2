"""How far a cost or an active bound can move before the basis must change."""

import numpy as np

from libc.math cimport INFINITY

from pdq._simplex.lu._storage cimport NONE
from pdq._simplex._tableau cimport Step, Tableau

# A smaller entry of the tableau is taken for zero.
cdef double LEAST_RATE = 1e-9


def allowable_changes(Tableau tableau, const int[::1] variables):
    """The decrease and the increase: of a basic variable's cost, or of a nonbasic one's value."""
    result = np.empty((2, variables.shape[0]))
    cdef double[:, ::1] room = result
    cdef int k, j, way
    cdef Step step
    with nogil:
        for k in range(variables.shape[0]):
            if tableau.stopper.poll():
                break
            j = variables[k]
            if tableau.position[j] == NONE:
                tableau.load_column(j)
                for way in range(2):
                    step = tableau.primal_ratio_test(2 * way - 1, INFINITY, LEAST_RATE)
                    room[way, k] = step.length
            else:
                # A rise in the cost is offset by a fall in the reduced cost.
                tableau.load_row(j)
                for way in range(2):
                    step = tableau.dual_ratio_test(1 - 2 * way, INFINITY, LEAST_RATE)
                    room[way, k] = step.length
    tableau.stopper.check()
    return result
