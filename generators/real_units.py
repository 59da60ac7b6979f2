"""Small QPs in the units that people use: dollars, epoch times, years and raw features.

Each kind draws its magnitudes over many powers of ten.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

import pdq
from pdq._core.arrays import Floats

INF = np.inf


def _power(rng: Generator, least: int, most: int) -> float:
    return float(10.0 ** rng.integers(least, most + 1))


def _timestamps(rng: Generator, count: int, least_spread: int = -11) -> Floats:
    """Since 1970, in anything from days to nanoseconds."""
    origin = 1.7 * 10.0 ** rng.choice([4, 6, 9, 9, 12, 12, 15, 18])
    steps = np.arange(count) + rng.choice([0, 1]) * rng.random(count)
    return np.asarray(origin + origin / 1.7 * _power(rng, least_spread, -4) * steps)


def _years(rng: Generator, count: int) -> Floats:
    first, span = rng.choice([100, 1900, 1990, 2010]), rng.choice([10, 30, 100])
    return np.sort(first + span * rng.random(count))


def _trend(rng: Generator, count: int) -> Floats:
    slope = rng.normal() * _power(rng, -2, 0)
    return np.asarray(50 + 20 * slope * np.arange(count) / count + rng.normal(0, 3, count))


def _features(rng: Generator, count: int) -> Floats:
    """Timestamps, and up to two others in their own units."""
    others = [rng.normal(size=count) * _power(rng, -2, 5) for _ in range(rng.integers(3))]
    return np.column_stack([_timestamps(rng, count), *others])


def _monotone_rows(times: Floats, degree: int) -> Floats:
    """The slope of a polynomial, at a few times."""
    knots, powers = np.linspace(times[0], times[-1], 4)[:, None], np.arange(degree + 1)
    return np.asarray(powers * knots ** (powers - 1.0))


def _fit(X: Floats, b: Floats, lower: Any = -INF, rows: Any = None) -> pdq.Model:
    """Least squares with a variable for each residual. `rows` times the weights is not negative."""
    count, size = X.shape
    rows = np.empty((0, size)) if rows is None else rows
    return pdq.Model(
        c=np.zeros(size + count),
        Q=np.diag(np.r_[np.zeros(size), np.full(count, 2.0)]),
        A=np.block([[X, -np.eye(count)], [rows, np.zeros((len(rows), count))]]),
        row_lower=np.r_[b, np.zeros(len(rows))],
        row_upper=np.r_[b, np.full(len(rows), INF)],
        col_lower=np.r_[np.broadcast_to(lower, size), np.full(count, -INF)],
    )


def _huber(X: Floats, b: Floats, ridge: Floats, threshold: float) -> pdq.Model:
    count, size = X.shape
    identity = np.eye(count)
    return pdq.Model(
        c=np.r_[np.zeros(size + count), np.full(2 * count, 2 * threshold)],
        Q=np.diag(np.r_[ridge, np.full(count, 2.0), np.zeros(2 * count)]),
        A=np.hstack([X, -identity, -identity, identity]),
        row_lower=b,
        row_upper=b,
        col_lower=np.r_[np.full(size + count, -INF), np.zeros(2 * count)],
    )


def _gram(rng: Generator, X: Floats, b: Floats, **rows: Any) -> pdq.Model:
    """Least squares by its normal equations, with or without the constant and a box."""
    box, offset = rng.choice([INF, INF, _power(rng, 3, 12)]), rng.choice([0, float(b @ b) / 2])
    return pdq.Model(c=-X.T @ b, Q=X.T @ X, offset=offset, col_lower=-box, col_upper=box, **rows)


def _covariance(rng: Generator, size: int, samples: int) -> Floats:
    returns = rng.normal(0, 0.2, (samples, size)) + rng.normal(0, 0.15, (samples, 1))
    return np.asarray(returns.T @ returns / samples)


def robust_trend(rng: Generator) -> pdq.Model:
    count = int(rng.integers(5, 9))
    X, b = np.column_stack([np.ones(count), _features(rng, count)]), _trend(rng, count)
    ridge = np.r_[0, np.full(X.shape[1] - 1, rng.choice([0, 0.01, 1]))]
    return _huber(X, b + 40 * (rng.random(count) < 0.2), ridge, rng.choice([0.1, 1, 5]))


def rising_trend(rng: Generator) -> pdq.Model:
    count = int(rng.integers(4, 13))
    X = np.column_stack([np.ones(count), _timestamps(rng, count, -12)])
    return _fit(X, _trend(rng, count) * _power(rng, -3, 6), lower=[-INF, 0])


def support_vectors(rng: Generator) -> pdq.Model:
    """Where the times alone part the classes, the objective is tiny."""
    count = int(rng.integers(6, 15))
    X = _features(rng, count)
    noise = rng.choice([0, 2, 10]) * rng.normal(size=count)
    labels, size = np.where(np.arange(count) + noise < count / 2, -1.0, 1.0), X.shape[1]
    return pdq.Model(
        c=np.r_[np.zeros(size + 1), np.full(count, _power(rng, -2, 2))],
        Q=np.diag(np.r_[np.ones(size), np.zeros(count + 1)]),
        A=np.column_stack([labels[:, None] * X, labels, np.eye(count)]),
        row_lower=1,
        col_lower=np.r_[np.full(size + 1, -INF), np.zeros(count)],
    )


def gram_of_timestamps(rng: Generator) -> pdq.Model:
    count = int(rng.integers(8, 40))
    times = _timestamps(rng, count, -8)
    X = np.column_stack([np.ones(count), times, rng.normal(0, 20, count)])
    return _gram(rng, X[:, : rng.integers(2, 4)], _trend(rng, count))


def gram_of_years(rng: Generator) -> pdq.Model:
    count = int(rng.integers(10, 40))
    X = np.vander(_years(rng, count), int(rng.integers(3, 6)), increasing=True)
    return _gram(rng, X, _trend(rng, count) - rng.choice([0, 50]))


def gram_with_shape(rng: Generator) -> pdq.Model:
    count, degree = int(rng.integers(10, 40)), int(rng.integers(2, 5))
    times = _years(rng, count)
    X = np.vander(times, degree + 1, increasing=True)
    return _gram(rng, X, _trend(rng, count), A=_monotone_rows(times, degree), row_lower=0)


def gram_of_dependent_features(rng: Generator) -> pdq.Model:
    """A total beside its parts, or a constant beside an indicator for every group."""
    count = int(rng.choice([20, 200, 2000]))
    parts = rng.normal(size=(count, 2)) * _power(rng, -2, 4)
    total = np.column_stack([parts, parts.sum(axis=1)])
    groups = np.column_stack([np.ones(count), np.eye(2)[rng.integers(2, size=count)]])
    other = _years(rng, count) if rng.random() < 0.5 else rng.normal(size=count)
    X = np.column_stack([total if rng.random() < 0.5 else groups, other])
    return _gram(rng, X, _trend(rng, count))


def monotone_polynomial(rng: Generator) -> pdq.Model:
    count, degree = int(rng.integers(7, 12)), int(rng.integers(2, 6))
    times = _years(rng, count)
    X = np.vander(times, degree + 1, increasing=True)
    return _fit(X, _trend(rng, count), rows=_monotone_rows(times, degree))


def stiff_penalty(rng: Generator) -> pdq.Model:
    size = int(rng.integers(2, 9))
    F = rng.integers(-3, 4, (rng.integers(1, size), size))
    Q = _power(rng, 5, 13) * F.T @ F + np.diag(rng.uniform(0.5, 2, size))
    c = rng.normal(size=size) * _power(rng, 0, 3)
    if rng.random() < 0.5:
        return pdq.Model(c=c, Q=Q, col_lower=-INF)
    return pdq.Model(c=c, Q=Q, A=np.ones((1, size)), row_upper=100, col_lower=-100)


def dollar_neutral(rng: Generator) -> pdq.Model:
    """A penalty keeps the net position near zero."""
    size, fund = int(rng.integers(3, 9)), _power(rng, 4, 10)
    Q = _covariance(rng, size, 30) * rng.uniform(1, 20) / fund + 2 * _power(rng, -3, 3)
    return pdq.Model(c=-rng.uniform(0, 0.12, size), Q=Q, col_lower=-fund, col_upper=fund)


def smoother(rng: Generator) -> pdq.Model:
    """A rising curve through data, with a heavy penalty on its differences."""
    size = int(rng.integers(6, 13))
    D, b = np.diff(np.eye(size), int(rng.integers(1, 4)), 0), _trend(rng, size) * _power(rng, 0, 6)
    return pdq.Model(
        c=-b,
        Q=np.eye(size) + _power(rng, 4, 13) * D.T @ D,
        offset=float(b @ b) / 2,
        A=np.diff(np.eye(size), 1, 0),
        row_lower=0,
        col_lower=-INF,
    )


def ill_conditioned(rng: Generator) -> pdq.Model:
    size = int(rng.integers(2, 8))
    U = np.linalg.qr(rng.normal(size=(size, size)))[0]
    Q = U * np.geomspace(1, _power(rng, -15, -6), size) @ U.T * _power(rng, -4, 8)
    lower = np.where(rng.random(size) < rng.choice([0, 0.5]), 0, -INF)
    return pdq.Model(c=rng.normal(size=size), Q=(Q + Q.T) / 2, col_lower=lower)


def near_boxes(rng: Generator) -> pdq.Model:
    """The distance between two turned boxes that nearly touch, or overlap."""
    size = int(rng.integers(2, 4))
    turn, identity = np.linalg.qr(rng.normal(size=(size, size)))[0], np.eye(size)
    half = np.r_[1, 10.0 ** rng.integers(0, 4, size - 1)]
    centre = (2 + rng.choice([1, 1, 1, -1]) * _power(rng, -6, -1)) * identity[0]
    return pdq.Model(
        c=np.zeros(2 * size),
        Q=np.kron([[2, -2], [-2, 2]], identity),
        A=np.kron(np.eye(2), turn),
        row_lower=np.r_[-half, centre - half],
        row_upper=np.r_[half, centre + half],
        col_lower=-INF,
    )


def collinear_features(rng: Generator) -> pdq.Model:
    count, size, unit = int(rng.integers(5, 8)), int(rng.integers(2, 4)), _power(rng, -6, 3)
    X = unit * (1 + rng.normal(size=(count, size)) * _power(rng, -11, -1))
    b = unit * (10 + rng.normal(size=count) * _power(rng, -4, 0))
    return _huber(X, b, np.zeros(size), 1.0)


def tiny_least_squares(rng: Generator) -> pdq.Model:
    count, unit = int(rng.integers(4, 11)), _power(rng, -14, -2)
    X = rng.normal(size=(count, rng.integers(1, count))) * rng.choice([1, unit])
    return _fit(X, unit * rng.normal(size=count), lower=rng.choice([0, -INF]))


def sharpe_ratio(rng: Generator) -> pdq.Model:
    """The least variance for a return of 1, with the returns in dollars."""
    size = int(rng.integers(3, 8))
    returns = rng.uniform(0.02, 0.2, size) * _power(rng, 0, 10)
    A = np.block([[returns, 0], [np.ones(size), -1], [np.eye(size), np.full((size, 1), -0.4)]])
    return pdq.Model(
        c=np.zeros(size + 1),
        Q=np.pad(_covariance(rng, size, 30), (0, 1)),
        A=A,
        row_lower=np.r_[1, 0, np.full(size, -INF)],
        row_upper=np.r_[1, 0, np.zeros(size)],
    )


def twin_assets(rng: Generator) -> pdq.Model:
    """Two have the same risk. If their returns differ, only a limit stops the arbitrage."""
    size, fund = int(rng.integers(2, 6)), _power(rng, 0, 12)
    twinned = np.r_[0, np.arange(size)]
    returns = rng.uniform(0.01, 0.1, size)[twinned]
    returns[0] += rng.choice([0, 1, 1, 1]) * _power(rng, -7, -2)
    limit = rng.choice([INF, INF, fund * _power(rng, 0, 4)])
    return pdq.Model(
        c=-returns,
        Q=_covariance(rng, size, 30)[np.ix_(twinned, twinned)],
        A=np.ones((1, size + 1)),
        row_lower=fund,
        row_upper=fund,
        col_lower=-limit,
        col_upper=limit,
    )


def control_on_a_map(rng: Generator) -> pdq.Model:
    """Positions, speeds and forces. The square of the distance to the goal is multiplied out."""
    steps, start, weight = int(rng.integers(2, 6)), 5 * _power(rng, 2, 7), _power(rng, 0, 3)
    goal, same, last = start + rng.normal(), np.eye(steps), np.eye(steps, k=-1)
    b = np.r_[start, np.zeros(steps - 1), rng.normal(0, 2), np.zeros(steps - 1)]
    limit = np.r_[np.full(2 * steps, INF), np.full(steps, rng.choice([1, 10]))]
    return pdq.Model(
        c=np.r_[np.full(steps, -2 * weight * goal), np.zeros(2 * steps)],
        Q=np.diag(np.repeat([2 * weight, 2, 0.2], steps)),
        offset=steps * weight * goal**2,
        A=np.block([[same - last, -0.1 * same, 0 * same], [0 * same, same - last, -0.1 * same]]),
        row_lower=b,
        row_upper=b,
        col_lower=-limit,
        col_upper=limit,
    )


def exact_fit(rng: Generator) -> pdq.Model:
    """Its optimum is zero."""
    count, size = map(int, rng.integers(2, 8, 2))
    X = rng.integers(-9, 10, (count, size)) * 2.0 ** rng.integers(-10, 10, size)
    b = X @ (rng.integers(0, 4, size) * 2.0 ** rng.integers(-20, 20))
    if rng.random() < 0.5:
        return _fit(X, b, lower=rng.choice([0, -INF]))
    return pdq.Model(c=-X.T @ b, Q=X.T @ X, offset=float(b @ b) / 2)


def nearly_convex(rng: Generator) -> pdq.Model:
    """A singular Q that was written to few digits, in a box."""
    size, box = int(rng.integers(2, 5)), _power(rng, 0, 4)
    F = rng.normal(size=(size - 1, size))
    digits = rng.integers(6, 12)
    Q = np.vectorize(lambda value: float(f"{value:.{digits}e}"))(F.T @ F)
    return pdq.Model(c=rng.normal(size=size - 1) @ F, Q=Q, col_lower=-box, col_upper=box)


def single_precision_portfolio(rng: Generator) -> pdq.Model:
    size, fund = int(rng.integers(3, 6)), _power(rng, 0, 9)
    Q = _covariance(rng, size, size - 1).astype(np.float32)
    c = -rng.choice([0.1, 1]) * fund * rng.uniform(0, 0.1, size)
    return pdq.Model(c=c, Q=Q, A=np.ones((1, size)), row_lower=fund, row_upper=fund)


CONVEX_KINDS = (
    robust_trend,
    rising_trend,
    support_vectors,
    gram_of_timestamps,
    gram_of_years,
    gram_with_shape,
    monotone_polynomial,
    stiff_penalty,
    dollar_neutral,
    smoother,
    ill_conditioned,
    near_boxes,
    collinear_features,
    tiny_least_squares,
    sharpe_ratio,
    twin_assets,
    control_on_a_map,
    exact_fit,
)
KINDS = (*CONVEX_KINDS, nearly_convex, single_precision_portfolio)
GRAM_KINDS = (gram_of_dependent_features, gram_of_timestamps, gram_of_years)
