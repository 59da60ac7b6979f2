"""Random LPs whose answer is known by construction. The data are small integers, so it is exact."""

import numpy as np
from numpy.random import Generator
from scipy import sparse

import pdq
from pdq._core.arrays import Floats

INF = np.inf
_Bounds = tuple[Floats, Floats]


def with_optimum(
    seed: int, rows: int = 12, columns: int = 20, density: float = 0.3, maximize: bool = False
) -> tuple[pdq.Model, float]:
    """A model, often degenerate and without an interior, and its optimal objective."""
    model, x = with_solution(seed, rows, columns, density, maximize)
    return model, float(model.c @ x) + model.offset


def with_solution(
    seed: int, rows: int = 12, columns: int = 20, density: float = 0.3, maximize: bool = False
) -> tuple[pdq.Model, Floats]:
    """The same model, and an optimal x."""
    rng = np.random.default_rng(seed)
    A = _matrix(rng, rows, columns, density)
    x = rng.integers(-5, 6, columns).astype(np.float64)
    col_bounds, z = _bounds_with_multipliers(rng, x)
    row_bounds, y = _bounds_with_multipliers(rng, A @ x)
    return _model(A.T @ y + z, A, row_bounds, col_bounds, maximize), x


def infeasible(
    seed: int, rows: int = 12, columns: int = 20, density: float = 0.3, maximize: bool = False
) -> pdq.Model:
    """The last row asks for a better objective than a planted optimum. The costs are random."""
    rng = np.random.default_rng(seed)
    solved, optimum = with_optimum(seed, max(rows - 1, 0), columns, density)
    most = optimum - solved.offset - rng.choice([1, 1, 2.0**-6])
    row_bounds = np.append(solved.row_lower, -INF), np.append(solved.row_upper, most)
    A, c = np.vstack([solved.A.toarray(), solved.c]), _matrix(rng, 1, columns, 0.7)[0]
    return _model(c, A, row_bounds, (solved.col_lower, solved.col_upper), maximize)


def unbounded(
    seed: int, rows: int = 12, columns: int = 20, density: float = 0.3, maximize: bool = False
) -> pdq.Model:
    return with_ray(seed, rows, columns, density, maximize)[0]


def with_ray(
    seed: int, rows: int = 12, columns: int = 20, density: float = 0.3, maximize: bool = False
) -> tuple[pdq.Model, Floats]:
    """The ray's first entry is 1."""
    rng = np.random.default_rng(seed)
    A, c = _matrix(rng, rows, columns, density), _matrix(rng, 1, columns, 0.7)[0]
    ray = _matrix(rng, 1, columns, 0.5)[0]
    ray[0] = 1
    A[:, 0] -= (A @ ray) * (rng.random(rows) < 0.7)
    c[0] -= c @ ray + rng.choice([1, 1, 2.0**-6])
    x = rng.integers(-5, 6, columns).astype(np.float64)
    return _model(c, A, _opened(rng, A @ x, A @ ray), _opened(rng, x, ray), maximize), ray


def unplanted(
    seed: int, rows: int = 12, columns: int = 20, density: float = 0.3, maximize: bool = False
) -> pdq.Model:
    """A model with any of the three statuses."""
    rng = np.random.default_rng(seed)
    A, c = _matrix(rng, rows, columns, density), _matrix(rng, 1, columns, 0.7)[0]
    x = rng.integers(-2, 3, columns).astype(np.float64)
    activity = A @ x + _matrix(rng, 1, rows, rng.choice([0, 0.5]))[0]
    row_bounds, col_bounds = (_bounds_with_multipliers(rng, value)[0] for value in (activity, x))
    return _model(c, A, row_bounds, col_bounds, maximize)


def with_dense_columns(rows: int, dense: int = 3, seed: int = 0) -> pdq.Model:
    """An L1 fit: min Σ(u + v) subject to Bw + u − v = b, whose free columns w are full."""
    rng = np.random.default_rng(seed)
    identity = sparse.eye_array(rows)
    b = rng.normal(size=rows)
    return pdq.Model(
        c=np.r_[np.zeros(dense), np.ones(2 * rows)],
        A=sparse.hstack(
            [sparse.csc_array(rng.normal(size=(rows, dense))), identity, -identity], "csc"
        ),
        row_lower=b,
        row_upper=b,
        col_lower=np.r_[np.full(dense, -INF), np.zeros(2 * rows)],
    )


def _matrix(rng: Generator, rows: int, columns: int, density: float) -> Floats:
    entries = rng.integers(-4, 5, (rows, columns)) * (rng.random((rows, columns)) < density)
    return np.asarray(entries, float)


def _bounds_with_multipliers(rng: Generator, value: Floats) -> tuple[_Bounds, Floats]:
    """Bounds of every kind around `value`, and multipliers that make `value` optimal."""
    size = len(value)
    below = rng.choice([0, 0, 1, 3, INF], size)
    above = rng.choice([0, 2, 5, INF, INF], size)
    up, down = rng.integers(0, 4, size) * (below == 0), rng.integers(0, 4, size) * (above == 0)
    return (value - below, value + above), (up - down) * 1.0


def _opened(rng: Generator, value: Floats, change: Floats) -> _Bounds:
    (lower, upper), _ = _bounds_with_multipliers(rng, value)
    return np.where(change < 0, -INF, lower), np.where(change > 0, INF, upper)


def _model(c: Floats, A: Floats, rows: _Bounds, columns: _Bounds, maximize: bool) -> pdq.Model:
    return pdq.Model(
        c=-c if maximize else c,
        A=A,
        row_lower=rows[0],
        row_upper=rows[1],
        col_lower=columns[0],
        col_upper=columns[1],
        offset=2.5,
        maximize=maximize,
    )
