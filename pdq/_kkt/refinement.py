"""Iterative refinement, judged on the scaled system K₁ of (11)."""

import math
from collections.abc import Callable

import numpy as np

from pdq._core.arrays import Floats
from pdq._kkt._reduction import Reduction

MAX_CORRECTIONS = 8
# Refinement has stalled when this many corrections in a row fail to halve the residual.
PATIENCE = 2


def refine(
    reduction: Reduction, solve: Callable[[Floats], None], error: float, aim: float
) -> float:
    """Correct the solution whose residual, of norm `error`, is in `reduction`. Return the new norm.

    Replaced pivots leave the factor wrong in a few directions, which plain refinement removes
    slowly or never. So each step first takes the best combination of the corrections so far
    (generalized conjugate residuals), and the residual cannot grow.
    """
    vector, weights = reduction.reduced, reduction.weights()
    corrections: list[Floats] = []
    effects: list[Floats] = []  # of the corrections on the weighted residual; orthonormal
    owed = np.zeros(len(vector))
    residual, stalls = vector * weights, 0
    while len(corrections) < MAX_CORRECTIONS and stalls < PATIENCE:
        solve(vector)
        correction = vector.copy()
        vector += owed
        reduction.expand()
        reached = reduction.residual()
        if reached <= aim or not math.isfinite(reached):
            return reached
        after = vector * weights
        effect = residual - after
        for earlier, its_effect in zip(corrections, effects, strict=True):
            overlap = effect @ its_effect
            effect -= overlap * its_effect
            correction -= overlap * earlier
        size = math.sqrt(effect @ effect)
        if not size > 0:
            return reached
        corrections.append(correction / size)
        effects.append(effect / size)
        owed, residual = np.zeros(len(vector)), after
        for earlier, its_effect in zip(corrections, effects, strict=True):
            share = residual @ its_effect
            residual -= share * its_effect
            owed += share * earlier
        previous, error = error, math.sqrt(residual @ residual)
        stalls = stalls + 1 if error > previous / 2 else 0
        if error <= aim:
            break
        vector[:] = residual / weights
    vector[:] = owed
    reduction.expand()
    return reduction.residual()
