"""Iterative refinement, judged on the scaled system K₁ of (11) and by what is at stake.

Replaced pivots leave the factor wrong in a few directions, which plain refinement removes slowly or
never. So each step takes the best combination of the corrections so far (generalized conjugate
residuals), and the residual cannot grow.

A thin feasible set makes some rows nearly dependent, and rounding hides that direction from the
factor. It leaves a residual that is tiny in norm, but lies along the large multipliers y and so
holds the gap open. The norm therefore has yᵀ times the residual as one more entry.
"""

import math
from collections.abc import Callable

import numpy as np

from pdq._core import Floats
from pdq._kkt._reduction import Reduction
from pdq._kkt._stakes import Stakes
from pdq._kkt.seam import Request

MAX_CORRECTIONS = 12
# Refinement has stalled when this share of the corrections allowed, in a row, fail to halve the
# residual. It has twice the patience while the residual lies along y.
STALL_SHARE = 0.2
# A residual along y counts this many times its norm.
GAP_WEIGHT = 10.0
# The next correction is for the residual, unless the last left this share of it.
STAGNANT = 0.9

# It solves with K_r, in place.
Solve = Callable[[Floats], None]


class Refiner:
    """The corrections of one solve serve the others with the same factor."""

    def __init__(self, reduction: Reduction) -> None:
        self._reduction, self._rows = reduction, len(reduction.G)
        self._row_residuals = reduction.reduced[: self._rows]
        self.begin(None)

    def begin(self, stakes: Stakes | None) -> None:
        """For a new factor."""
        # Each correction is [dx, dy]. Their images, under the weighted matrix, are orthonormal.
        self._corrections: list[tuple[Floats, Floats]] = []
        self._y = stakes.rows if stakes and stakes.rows.norm else None
        self._reduction.column_weight = stakes.column_weight if stakes else 1.0

    def error(self, aim: float) -> float:
        """The norm of the residual, which it leaves in the reduction. Far below `aim`, roughly."""
        error = self._reduction.residual()
        return error if (1 + GAP_WEIGHT) * error < aim else math.hypot(error, self._along_y())

    def refine(self, request: Request, solve: Solve, aim: float, most: int) -> float:
        """Correct the solution whose `error` was last asked for. Return the new one."""
        weights = self._reduction.weights()
        residual, change = self._weighted(weights), np.zeros(len(request.w) + self._rows)
        del self._corrections[MAX_CORRECTIONS:]
        for correction, image in self._corrections:
            _take(correction, image, change, residual)
        error, source, stalls = math.sqrt(residual @ residual), residual, 0
        for _ in range(most):
            patience = STALL_SHARE * most * (2 if abs(residual[-1]) > STAGNANT * error else 1)
            if not error > aim or stalls >= round(patience):
                break
            if (found := self._correction_for(source, weights, solve)) is None:
                break
            correction, image = found
            _take(correction, image, change, residual)
            previous, error = error, math.sqrt(residual @ residual)
            stalls = stalls + 1 if error > previous / 2 else 0
            source = image if error > STAGNANT * previous else residual
        request.dx[:] += change[: len(request.w)]
        request.dy[:] += change[len(request.w) :]
        self._reduction.resume(*request)
        return error

    def _correction_for(
        self, source: Floats, weights: Floats, solve: Solve
    ) -> tuple[Floats, Floats] | None:
        """With its image. None if it adds nothing to the others, or is not finite."""
        reduction, columns = self._reduction, len(self._reduction.H)
        correction, zeros = np.zeros(columns + self._rows), np.zeros(columns + self._rows)
        np.divide(source[:-1], weights, out=reduction.reduced)
        solve(reduction.reduced)
        reduction.resume(
            zeros[:columns], zeros[columns:], correction[:columns], correction[columns:]
        )
        reduction.expand()
        reduction.residual()
        image = -self._weighted(weights)
        size = math.sqrt(image @ image)
        # If much has cancelled, what is left has the rounding of the whole, and goes round again.
        for _ in range(2):
            for earlier, its_image in self._corrections:
                overlap = image @ its_image
                image -= overlap * its_image
                correction -= overlap * earlier
            before, size = size, math.sqrt(image @ image)
            if before / 10 < size < math.inf:
                break
        else:
            return None
        correction /= size
        image /= size
        self._corrections.append((correction, image))
        return correction, image

    def _weighted(self, weights: Floats) -> Floats:
        weighted = np.empty(len(weights) + 1)
        np.multiply(self._reduction.reduced, weights, out=weighted[:-1])
        weighted[-1] = self._along_y()
        return weighted

    def _along_y(self) -> float:
        y = self._y
        return GAP_WEIGHT * float(y.values.dot(self._row_residuals)) / y.norm if y else 0.0


def _take(correction: Floats, image: Floats, change: Floats, residual: Floats) -> None:
    """As much of the correction as leaves the least residual."""
    share = residual @ image
    residual -= share * image
    change += share * correction
