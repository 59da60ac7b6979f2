"""Bounds on the columns that the rows imply, as a budget does for the weights of a portfolio."""

import numpy as np

from libc.math cimport INFINITY, fabs, isinf

from pdq._core._sparse cimport Columns, Csc

# Taking a huge term back out of a sum may lose up to this share of it.
cdef double CANCELLATION = 1e-6
# Each round goes one row further from the bounds that the columns have.
MOST_ROUNDS = 5

# The least that a row's terms can add up to, but for those that have no least.
cdef struct Least:
    double total
    double open_terms


def tighten(
    Csc A,
    const double[::1] row_lower,
    const double[::1] row_upper,
    double[::1] lower,
    double[::1] upper,
) -> bool:
    """One round, in place. Return whether it has closed an open end or halved a range."""
    cdef double[:, ::1] storage = np.zeros((A.rows + 1, 4))
    # Of each row, and of its negative.
    cdef Least* least = <Least*> &storage[0, 0]
    cdef Columns M = A.raw
    cdef double entry, floor, ceiling, low, high
    cdef Py_ssize_t i
    cdef int j, p
    cdef bint has_gained = False
    with nogil:
        for j in range(A.columns):
            for p in range(M.start[j], M.start[j + 1]):
                i, entry = M.index[p], M.value[p]
                if lower[j] == -INFINITY and upper[j] == INFINITY:
                    least[2 * i].open_terms += entry != 0
                    least[2 * i + 1].open_terms += entry != 0
                elif entry != 0:
                    _add(&least[2 * i], entry, lower[j], upper[j])
                    _add(&least[2 * i + 1], -entry, lower[j], upper[j])
        for j in range(A.columns):
            floor, ceiling = low, high = lower[j], upper[j]
            for p in range(M.start[j], M.start[j + 1]):
                i, entry = M.index[p], M.value[p]
                if entry != 0 and min(least[2 * i].open_terms, least[2 * i + 1].open_terms) <= 1:
                    _limit(least[2 * i], row_upper[i], entry, low, high, &floor, &ceiling)
                    _limit(least[2 * i + 1], -row_lower[i], -entry, low, high, &floor, &ceiling)
            lower[j] = min(floor, high)
            upper[j] = max(ceiling, lower[j])
            has_gained |= (low == -INFINITY < floor) or (ceiling < INFINITY == high)
            has_gained |= upper[j] - lower[j] < (high - low) / 2
    return has_gained


cdef inline void _add(Least* least, double entry, double low, double high) noexcept nogil:
    cdef double term = entry * (low if entry > 0 else high)
    if isinf(term):
        least.open_terms += 1
    else:
        least.total += term


cdef inline void _limit(
    Least least, double most, double entry, double low, double high, double* floor, double* ceiling
) noexcept nogil:
    """A term can be no more than what the rest of its row leaves of `most`."""
    cdef double own = entry * (low if entry > 0 else high), room = most - least.total
    if isinf(room) or least.open_terms > (1 if isinf(own) else 0):
        return
    if not isinf(own):
        room += own + CANCELLATION * fabs(own)
    if entry > 0:
        ceiling[0] = min(ceiling[0], room / entry)
    else:
        floor[0] = max(floor[0], room / entry)
