"""QPs whose answers are known, because each is an LP with a curvature that leaves its answer be."""

import numpy as np
from numpy.random import Generator
from scipy import sparse

import pdq
from generators.disguises import changed
from pdq._core.arrays import Floats, padded


def factor_of_hessian(rng: Generator, columns: int) -> Floats:
    """Small whole numbers F, for Q = FᵀF. That is diagonal, sparse or full, and often singular."""
    if rng.random() < 0.3:
        F = np.diag(rng.integers(0, 4, columns))
    else:
        shape = rng.integers(1, 2 * columns + 1), columns
        F = rng.integers(-3, 4, shape) * (rng.random(shape) < rng.choice([2 / columns, 0.5, 1]))
        F *= rng.random(columns) < rng.choice([0.3, 1])
    F[0, -1] = 1
    return np.asarray(F * 2.0 ** rng.choice([0, 0, 0, -8, -4, 4, 8]))


def curved_around(model: pdq.Model, x: Floats, F: Floats) -> pdq.Model:
    """½‖F·(v − x)‖² joins the objective at v. If x is optimal, it stays so, at the same value."""
    sense, Q = -1 if model.maximize else 1, F.T @ F
    return changed(
        model, c=model.c - sense * Q @ x, Q=sense * Q, offset=model.offset + sense * x @ Q @ x / 2
    )


def tethered(model: pdq.Model, x: Floats, F: Floats) -> pdq.Model:
    """The same, with new free columns for v − x, so that no datum is rounded."""
    sense, size = -1 if model.maximize else 1, len(x)
    identity = sparse.eye_array(size)
    return changed(
        model,
        c=np.append(model.c, np.zeros(size)),
        Q=sparse.block_diag([sparse.csc_array((size, size)), sense * F.T @ F]),
        A=sparse.vstack([padded(model.A, 0, size), sparse.hstack([identity, -identity])]),
        row_lower=np.append(model.row_lower, x),
        row_upper=np.append(model.row_upper, x),
        col_lower=np.append(model.col_lower, np.full(size, -np.inf)),
        col_upper=np.append(model.col_upper, np.full(size, np.inf)),
    )
