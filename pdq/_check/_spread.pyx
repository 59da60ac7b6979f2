"""Finds columns that are nearly constant, and so nearly dependent on one that is constant."""

from libc.math cimport INFINITY, fabs

from pdq._core._sparse cimport Columns, Csc


def spread_reach(Csc A, double rounding, double narrow) -> float:
    """The inverse of the narrowest relative spread above `rounding`, or zero if none is `narrow`.

    A sparse column has few others that it could depend on, and counts by its density squared.
    """
    cdef Columns M = A.raw
    cdef double least, largest, weight, reach = 0
    cdef int j, p
    with nogil:
        for j in range(A.columns):
            weight = ((M.start[j + 1] - M.start[j]) / max(A.rows, 1.0)) ** 2
            least, largest = INFINITY, 0
            for p in range(M.start[j], M.start[j + 1] if weight * narrow > rounding else 0):
                least, largest = min(least, fabs(M.value[p])), max(largest, fabs(M.value[p]))
            if rounding * largest < largest - least < weight * narrow * largest:
                reach = max(reach, weight * largest / (largest - least))
    return reach
