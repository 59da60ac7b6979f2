"""How far a cost or an active bound can move before the basis must change."""

import numpy as np

from libc.math cimport INFINITY

from pdq._simplex.pivoting._ratio_tests cimport dual_ratio_test, primal_ratio_test
from pdq._simplex.pivoting._tableau cimport Tableau
from pdq._simplex.lu._storage cimport NONE

# A smaller entry of the tableau is taken for zero.
cdef double LEAST = 1e-9


def allowable_changes(Tableau tableau, const int[::1] variables):
    """The decrease and the increase: of a basic variable's cost, or of a nonbasic one's value."""
    result = np.empty((2, variables.shape[0]))
    cdef double[:, ::1] room = result
    cdef int k, j, way
    with tableau, nogil:
        for k in range(variables.shape[0]):
            if tableau.stopper.poll():
                break
            j = variables[k]
            if tableau.slot_of[j] == NONE:
                tableau.load_column(j)
                for way in range(2):
                    room[way, k] = primal_ratio_test(tableau, 2 * way - 1, INFINITY, LEAST).length
            else:
                # A rise in the cost is offset by a fall in the reduced cost.
                tableau.load_duals(tableau.slot_of[j])
                tableau.load_row()
                for way in range(2):
                    room[way, k] = dual_ratio_test(tableau, 1 - 2 * way, INFINITY, LEAST).length
    tableau.stopper.check()
    return result
