"""Solves with a basis to about 30 digits, by iterative refinement in double-double arithmetic."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pdq._core import Csc, Floats, Indices, Mask
from pdq._core._residuals import add_to, column_residuals
from pdq._runtime import Stopper
from pdq._simplex.lu.factorization import factor_basis

# Any pivot is taken. It is the refinement that tells whether a basis can be used.
LEAST_PIVOT = 1e-200
MAX_CORRECTIONS = 60
# Refinement ends when a correction is this small beside the solution, or shrinks less than this.
FINEST = 1e-30
PROGRESS = 0.7
# It has failed if the last correction is still this large.
COARSEST = 1e-16
# The error is taken to be this many times the last correction.
NOISE_FACTOR = 16.0


class Refined(NamedTuple):
    """The vector `high` + `low`, each of whose entries may err by `noise`."""

    high: Floats
    low: Floats
    noise: float

    def beyond(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """How far each entry is below `lower`, and above `upper`."""
        return (lower - self.high) - self.low, (self.high - upper) + self.low

    def rounded(self) -> Floats:
        return np.where(np.abs(self.high) > self.noise, self.high, 0.0)


class RefinedBasis:
    """Every method raises ArithmeticError if the basis is too ill-conditioned for refinement."""

    def __init__(self, matrix: Csc, columns: Indices, stopper: Stopper) -> None:
        """Slacks take the places of any `columns` that are dependent."""
        self._matrix, self._by_row, self._stopper = matrix, matrix.transposed(), stopper
        self.columns, self._factors = factor_basis(matrix, columns, LEAST_PIVOT, stopper)
        self.is_basic: Mask = np.zeros(matrix.columns, bool)
        self.is_basic[self.columns] = True

    def exchanged(self, leaving: int, entering: int) -> "RefinedBasis":
        columns = np.sort(np.where(self.columns == leaving, entering, self.columns))
        basis = RefinedBasis(self._matrix, columns.astype(np.int32), self._stopper)
        if not basis.is_basic[columns].all():
            raise ArithmeticError("the basis is singular")
        return basis

    def values(self, nonbasic: Floats) -> Refined:
        """The x with matrix·x = 0 that has these values outside the basis."""
        zeros = np.zeros(self._matrix.rows)

        def correction(high: Floats, low: Floats) -> Floats:
            return self._factors.solved(column_residuals(self._by_row, zeros, high, low), False)

        start = np.where(self.is_basic, 0.0, nonbasic)
        return self._refined(start, self.columns, correction)

    def column(self, entering: int) -> Floats:
        """How x changes as this variable rises."""
        return self.values(self._unit_vector(entering)).rounded()

    def duals(self, cost: Floats) -> Refined:
        """The y with which cost − matrixᵀ·y is zero in the basis."""

        def correction(high: Floats, low: Floats) -> Floats:
            residuals = column_residuals(self._matrix, cost, high, low)
            return self._factors.solved(residuals[self.columns], True)

        rows = np.arange(self._matrix.rows, dtype=np.int32)
        return self._refined(np.zeros(len(rows)), rows, correction)

    def reduced_costs(self, cost: Floats) -> Floats:
        """cost − matrixᵀ·y, which is zero in the basis and wherever it is within y's noise."""
        y = self.duals(cost)
        z = column_residuals(self._matrix, cost, y.high, y.low)
        return np.where(self.is_basic | (np.abs(z) <= y.noise), 0.0, z)

    def row(self, leaving: int) -> Floats:
        """The combination of the matrix's rows in which this is the only basic variable."""
        unit_vector = self._unit_vector(leaving)
        return unit_vector - self.reduced_costs(unit_vector)

    def _unit_vector(self, j: int) -> Floats:
        vector = np.zeros(self._matrix.columns)
        vector[j] = 1
        return vector

    def _refined(
        self, high: Floats, places: Indices, correction: Callable[[Floats, Floats], Floats]
    ) -> Refined:
        low, previous, size, scale = np.zeros(len(high)), np.inf, 0.0, 0.0
        self._stopper.check()
        for _ in range(MAX_CORRECTIONS if len(places) else 0):
            change = correction(high, low)
            add_to(high, low, places, change)
            size, scale = float(np.abs(change).max()), float(np.abs(high).max())
            if not FINEST * scale < size < PROGRESS * previous:
                break
            previous = size
        if not size <= COARSEST * scale < np.inf:
            raise ArithmeticError("the basis is too ill-conditioned")
        return Refined(high, low, max(NOISE_FACTOR * size, FINEST * scale))
