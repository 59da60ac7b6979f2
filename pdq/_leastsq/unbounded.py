"""Least squares without bounds: the scalings and precisions to try, cheapest first."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pdq._core import SOLVE_ROUNDING, Csc, Floats, Matrix, indices_of, largest
from pdq._core._residuals import residual
from pdq._leastsq.factors import DoubleDoubleFactor, KktFactor, Method
from pdq._leastsq.matrices import equilibrating_scale, norm_scale, scaled, unit_scale
from pdq._leastsq.refinement import Corrector, corrector


@dataclass(frozen=True)
class Fit:
    """x with an estimate of its relative error, which is infinite where there is none."""

    x: Floats
    error: float


@dataclass(frozen=True)
class _Scaling:
    """Uneven row scales keep the solution only if Ax = b, and column scales only at full rank."""

    rows: Floats
    columns: Floats
    uneven_rows: bool
    uneven_columns: bool


def fit(
    A: Matrix,
    sides: list[Floats],
    method: Method,
    *,
    equations: bool = False,
    start: Floats | None = None,
) -> list[Fit]:
    """For each b in `sides`, the minimizer of ‖Ax − b‖ that is nearest `start`, or zero.

    `equations` says that Ax = b is expected to hold.
    """
    origin = np.zeros(A.shape[1]) if start is None else start
    if A.nnz == 0:
        return [Fit(origin.copy(), 0.0) for _ in sides]
    # Empty rows and columns would only make A look deficient in rank.
    rows = np.flatnonzero(np.bincount(A.indices, minlength=A.shape[0]))
    columns = np.flatnonzero(np.diff(A.indptr))
    if (len(rows), len(columns)) != A.shape:
        A = A[:, columns][rows]
        if method.dense_rows is not None:
            kept = indices_of(np.isin(rows, method.dense_rows))
            method = replace(method, dense_rows=kept)

    best: dict[int, Fit] = {}
    pending = list(range(len(sides)))
    for scaling, refiner, is_trusted in _attempts(A, method, equations):
        for k in pending:
            part = _refined(scaling, refiner, sides[k][rows], origin[columns])
            found = Fit(origin.copy(), part.error if is_trusted else math.inf)
            found.x[columns] = part.x
            if k not in best or found.error <= best[k].error:
                best[k] = found
        pending = [k for k in pending if best[k].error > method.settings.tolerance]
        if not pending:
            break
    return [best[k] for k in range(len(sides))]


def _attempts(
    A: Matrix, method: Method, equations: bool
) -> Iterator[tuple[_Scaling, Corrector, bool]]:
    """Ways to solve, each with whether its error estimate can be trusted."""
    for scaling in _scalings(A, equations):
        B = scaled(A, scaling.rows, scaling.columns)
        kernel = Csc.from_scipy(B)
        factor = KktFactor(kernel, method)
        found = corrector(kernel, factor)
        if found is not None:
            if scaling.uneven_columns and not found.full_rank:
                continue
            yield scaling, found, True
        found = None
        with suppress(MemoryError):
            found = corrector(kernel, DoubleDoubleFactor(B, method.runtime))
        if found is not None and (found.full_rank or not scaling.uneven_columns):
            yield scaling, found, True
    yield scaling, Corrector(kernel, factor.solve, full_rank=False), False


def _scalings(A: Matrix, equations: bool) -> Iterator[_Scaling]:
    m, n = A.shape
    by_row = equilibrating_scale(A.T.tocsc()) if equations or m <= n else None
    for row_scale in (None,) if by_row is None else (by_row, None):
        rows = np.ones(m) if row_scale is None else row_scale
        by_column = equilibrating_scale(scaled(A, rows, np.ones(n))) if m >= n else None
        for column_scale in (None,) if by_column is None else (by_column, None):
            columns = np.ones(n) if column_scale is None else column_scale
            columns = columns * norm_scale(scaled(A, rows, columns))
            yield _Scaling(rows, columns, row_scale is not None, column_scale is not None)


def _refined(scaling: _Scaling, refiner: Corrector, b: Floats, start: Floats) -> Fit:
    b, start = scaling.rows * b, start / scaling.columns
    unit = unit_scale(max(largest(b), largest(start)))
    b = unit * b
    x, error = refiner.refine(b, unit * start, scaling.columns / scaling.columns.max())
    if scaling.uneven_rows and largest(residual(refiner.A, x, b)) > SOLVE_ROUNDING * largest(x):
        error = math.inf
    x = x * scaling.columns / unit
    return Fit(x, error if np.isfinite(x).all() else math.inf)
