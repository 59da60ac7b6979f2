"""Random LPs whose answer is known by construction."""

import numpy as np
import scipy.sparse

import pdq

INF = np.inf


def sparse_matrix(rng, rows, columns, density):
    """Small integers, so that sums are exact."""
    return rng.integers(-4, 5, (rows, columns)) * (rng.random((rows, columns)) < density) * 1.0


def bounds_with_multipliers(rng, value):
    """Bounds of every kind around `value`, and multipliers that make `value` optimal."""
    size = len(value)
    below = rng.choice([0, 0, 1, 3, INF], size)
    above = rng.choice([0, 2, 5, INF, INF], size)
    up, down = rng.integers(0, 4, size) * (below == 0), rng.integers(0, 4, size) * (above == 0)
    return value - below, value + above, (up - down) * 1.0


def with_optimum(seed, rows=12, columns=20, density=0.3, maximize=False):
    """Return a model, often degenerate, and its optimal objective."""
    rng = np.random.default_rng(seed)
    A = sparse_matrix(rng, rows, columns, density)
    x = rng.integers(-5, 6, columns) * 1.0
    col_lower, col_upper, z = bounds_with_multipliers(rng, x)
    row_lower, row_upper, y = bounds_with_multipliers(rng, A @ x)
    c = (A.T @ y + z) * (-1 if maximize else 1)
    model = pdq.Model(
        c=c,
        A=A,
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
        offset=2.5,
        maximize=maximize,
    )
    return model, c @ x + 2.5


def with_dense_columns(rows, dense=3, seed=0):
    """An L1 fit: min Σ(u + v) subject to Bw + u − v = b, whose free columns w are full."""
    rng = np.random.default_rng(seed)
    identity = scipy.sparse.eye_array(rows)
    b = rng.normal(size=rows)
    return pdq.Model(
        c=np.r_[np.zeros(dense), np.ones(2 * rows)],
        A=scipy.sparse.hstack([rng.normal(size=(rows, dense)), identity, -identity]),
        row_lower=b,
        row_upper=b,
        col_lower=np.r_[np.full(dense, -INF), np.zeros(2 * rows)],
    )


def assert_optimal(model, result, objective, tolerance=1e-8):
    """The objective is right, and the optimality conditions hold by plain NumPy."""
    assert result.status == "optimal", result.message
    assert abs(result.objective - objective) <= tolerance * max(1, abs(objective))
    x, y, z = result.x, result.row_duals, result.reduced_costs
    sense, dual_objective = -1 if model.maximize else 1, model.offset
    for value, multiplier, lower, upper, terms in (
        (model.A @ x, y, model.row_lower, model.row_upper, abs(model.A) @ abs(x)),
        (x, z, model.col_lower, model.col_upper, 0),
    ):
        assert np.all(lower - value <= 1e-7 * np.maximum(1, abs(lower)) + 1e-12 * terms)
        assert np.all(value - upper <= 1e-7 * np.maximum(1, abs(upper)) + 1e-12 * terms)
        pressed = np.where(sense * multiplier > 0, lower, upper)
        finite = np.isfinite(pressed)
        scale = np.maximum(1, abs(model.c)) if multiplier is z else np.ones(len(y))
        assert np.all(abs(multiplier[~finite]) <= 1e-7 * scale[~finite])
        dual_objective += multiplier[finite] @ pressed[finite]
    terms = abs(model.A.T) @ abs(y) + abs(z) + abs(model.c)
    residual = model.c - model.A.T @ y - z
    assert np.all(abs(residual) <= 1e-7 * np.maximum(1, abs(model.c)) + 1e-12 * terms)
    assert abs(dual_objective - result.objective) <= 1e-8 * max(1, abs(result.objective))
