"""Iterative refinement, judged on the scaled system K₁ of (11)."""

import math
from collections.abc import Callable

import numpy as np

from pdq._core import Floats
from pdq._kkt._reduction import Reduction

MAX_CORRECTIONS = 8
# Refinement has stalled when this many corrections in a row fail to halve the residual, or a
# quarter of the most that are allowed.
MAX_STALLS = 2


def refine(
    reduction: Reduction, solve: Callable[[Floats], None], error: float, aim: float, most: int
) -> float:
    """Correct the solution whose residual, of norm `error`, is in `reduction`. Return the new norm.

    Replaced pivots leave the factor wrong in a few directions, which plain refinement removes
    slowly or never. So each step first takes the best combination of the corrections so far
    (generalized conjugate residuals), and the residual cannot grow.
    """
    vector, weights = reduction.reduced, reduction.weights()
    corrections: list[Floats] = []
    images: list[Floats] = []  # the corrections times the weighted matrix; orthonormal
    pending = np.zeros(len(vector))
    residual, stalls = vector * weights, 0
    while len(corrections) < most and stalls < max(MAX_STALLS, most // 4):
        solve(vector)
        correction = vector.copy()
        vector += pending
        reduction.expand()
        reached = reduction.residual()
        if reached <= aim or not math.isfinite(reached):
            return reached
        after = vector * weights
        image = residual - after
        for earlier, its_image in zip(corrections, images, strict=True):
            overlap = image @ its_image
            image -= overlap * its_image
            correction -= overlap * earlier
        size = math.sqrt(image @ image)
        if not size > 0:
            return reached
        corrections.append(correction / size)
        images.append(image / size)
        pending, residual = np.zeros(len(vector)), after
        for earlier, its_image in zip(corrections, images, strict=True):
            share = residual @ its_image
            residual -= share * its_image
            pending += share * earlier
        previous, error = error, math.sqrt(residual @ residual)
        stalls = stalls + 1 if error > previous / 2 else 0
        if error <= aim:
            break
        vector[:] = residual / weights
    vector[:] = pending
    reduction.expand()
    return reduction.residual()
