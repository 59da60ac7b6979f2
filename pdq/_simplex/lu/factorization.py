"""Chooses a basis among candidate columns, and factors it."""

import numpy as np

from pdq._core import Csc, Indices, indices_of
from pdq._runtime import Stopper
from pdq._simplex.lu._factors import BasisFactors
from pdq._simplex.lu._markowitz import Nucleus
from pdq._simplex.lu._pivots import Pivots, peel_singletons

# From this share of nonzeros on, BLAS is faster than keeping lists.
DENSITY = 0.3
# What is smaller is the rounding of a zero, unless pivots may be as small.
CANCELLED = 1e-14
# The cost of a factorization, in entries passed by a solve: for each row, entry and update.
WORK_PER_ROW = 60
WORK_PER_ENTRY = 16
WORK_PER_UPDATE = 2
WORK_PER_FACTORIZATION = 4e4


def factor_basis(
    matrix: Csc, candidates: Indices, least_pivot: float, stopper: Stopper
) -> tuple[Indices, BasisFactors]:
    """Return the basic columns, in the order of the factors. `matrix` ends in −I.

    Candidates are taken while they are independent, and columns of −I fill the rest.
    """
    size = matrix.rows
    B = matrix.submatrix(np.arange(size, dtype=np.int32), candidates)
    pivots = Pivots(B, min(CANCELLED, least_pivot))
    work = WORK_PER_FACTORIZATION + WORK_PER_ROW * size
    peel_singletons(B, pivots, least_pivot)
    if pivots.rank < min(size, len(candidates)):
        nucleus = Nucleus(B, pivots, least_pivot)
        nucleus.eliminate(DENSITY, stopper)
        work += WORK_PER_UPDATE * nucleus.work

    rows, columns, values = pivots.chosen()
    row_place, column_place = np.full(size, -1, np.int32), np.full(len(candidates), -1, np.int32)
    row_place[rows] = column_place[columns] = np.arange(len(rows))
    uncovered = indices_of(row_place < 0)
    row_place[uncovered] = np.arange(len(rows), size)
    work += WORK_PER_ENTRY * pivots.nonzeros
    diagonal = np.concatenate((values, np.full(len(uncovered), -1.0)))
    basis = np.concatenate((candidates[columns], matrix.columns - size + uncovered))
    return basis, BasisFactors(pivots, diagonal, row_place, column_place, work)
