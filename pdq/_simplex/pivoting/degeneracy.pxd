"""When to perturb a problem, and by how much."""

from libc.stdint cimport uint64_t

cdef enum:
    # In a row.
    MOST_DEGENERATE_PIVOTS = 3
    # A perturbation is from one to two times this many tolerances.
    PERTURBATION = 100


cdef struct Degeneracy:
    int pivots
    uint64_t random_state


cdef inline bint is_stalling(Degeneracy* degeneracy, bint is_degenerate) noexcept nogil:
    degeneracy.pivots = degeneracy.pivots + 1 if is_degenerate else 0
    if degeneracy.pivots <= MOST_DEGENERATE_PIVOTS:
        return False
    degeneracy.pivots = 0
    return True


cdef inline double perturbation(Degeneracy* degeneracy, double tolerance) noexcept nogil:
    degeneracy.random_state = degeneracy.random_state * <uint64_t> 6364136223846793005 + 1
    return PERTURBATION * tolerance * (1 + (degeneracy.random_state >> 40) / 16777216.0)
