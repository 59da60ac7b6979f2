"""The primal and dual points of a basis, from the data alone."""

from libc.stdlib cimport free

from pdq._core._sparse cimport Columns, column_dot
from pdq._runtime.pointers cimport indices
from pdq._simplex.pivoting._tableau cimport Tableau
from pdq._simplex.lu._storage cimport NONE, zeros


def recompute(Tableau tableau, int refinements):
    """Return the most that the last step changed x, and z."""
    cdef double primal_change, dual_change
    with nogil:
        primal_change = solve_for_x(tableau, tableau.x, refinements)
        dual_change = solve_for_z(tableau, tableau.cost, tableau.z, refinements)
    return primal_change, dual_change


cpdef double solve_for_x(Tableau tableau, double[::1] x, int refinements) except -1 nogil:
    """Set the basic entries, so that matrix·x = 0."""
    cdef double* basic = <double*> zeros(tableau.factors.size, sizeof(double))
    cdef double* right = tableau.factors.scratch.value
    cdef const int* place_of_row = indices(tableau.factors.place_of_row)
    cdef Columns matrix = tableau.matrix.raw
    cdef double value, change = 0
    cdef int j, p, _step
    for _step in range(1 + refinements):
        for j in range(tableau.matrix.columns):
            value = x[j] if tableau.slot_of[j] == NONE else basic[tableau.slot_of[j]]
            for p in range(matrix.start[j], matrix.start[j + 1] if value != 0 else 0):
                right[place_of_row[matrix.index[p]]] -= matrix.value[p] * value
        change = tableau.factors.add_solution(basic, False)
    for j in range(tableau.matrix.columns):
        if tableau.slot_of[j] != NONE:
            x[j] = basic[tableau.slot_of[j]]
    free(basic)
    return change


cpdef double solve_for_z(
    Tableau tableau, const double[::1] cost, double[::1] z, int refinements
) except -1 nogil:
    """z = cost − matrixᵀ·y, with the y that makes it zero in the basis."""
    cdef double* y = <double*> zeros(tableau.factors.rows, sizeof(double))
    cdef double* right = tableau.factors.scratch.value
    cdef const Columns* matrix = &tableau.matrix.raw
    cdef double change = 0, priced
    cdef int j, step
    for step in range(1 + refinements):
        for j in range(tableau.matrix.columns):
            if tableau.slot_of[j] != NONE:
                priced = column_dot(matrix, j, y) if step else 0
                right[tableau.slot_of[j]] = cost[j] - priced
        change = tableau.factors.add_solution(y, True)
    for j in range(tableau.matrix.columns):
        z[j] = cost[j] - column_dot(matrix, j, y) if tableau.slot_of[j] == NONE else 0
    free(y)
    return change
