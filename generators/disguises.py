"""Copies of a model that have the same status and objective, and one that has no solution."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse

import pdq

_PARTS = ("c", "Q", "A", "row_lower", "row_upper", "col_lower", "col_upper", "offset", "maximize")


def changed(model: pdq.Model, **parts: Any) -> pdq.Model:
    return pdq.Model(**{name: getattr(model, name) for name in _PARTS} | parts)


def rescaled(model: pdq.Model, rng: Generator, decades: float = 2) -> pdq.Model:
    rows, columns = (10 ** rng.uniform(-decades, decades, size) for size in model.A.shape)
    return changed(
        model,
        c=model.c * columns,
        Q=None if model.Q is None else model.Q * columns[:, None] * columns,
        A=model.A * rows[:, None] * columns,
        row_lower=model.row_lower * rows,
        row_upper=model.row_upper * rows,
        col_lower=model.col_lower / columns,
        col_upper=model.col_upper / columns,
    )


def permuted(model: pdq.Model, rng: Generator) -> pdq.Model:
    rows, columns = (rng.permutation(size) for size in model.A.shape)
    return changed(
        model,
        c=model.c[columns],
        Q=None if model.Q is None else model.Q[:, columns][columns],
        A=model.A[:, columns][rows],
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
        col_lower=model.col_lower[columns],
        col_upper=model.col_upper[columns],
    )


def with_dependent_rows(model: pdq.Model, rng: Generator) -> pdq.Model:
    """Adds multiples of rows and sums of two, which agree with the others only to rounding."""
    rows = model.A.shape[0]
    if rows == 0:
        return model
    added = rows // 5 + 1
    new = np.concatenate((np.arange(added), np.arange(0, added, 2)))
    weights, sources = rng.uniform(0.3, 3, len(new)), rng.integers(0, rows, len(new))
    mix = sparse.csr_array((weights, (new, sources)), shape=(added, rows))
    return with_rows(model, mix @ model.A, mix @ model.row_lower, mix @ model.row_upper)


def with_huge_bounds(model: pdq.Model, size: float = 1e12) -> pdq.Model:
    """No bound is infinite. Only an unbounded model changes its status."""
    names = [name for name in _PARTS if name.endswith(("lower", "upper"))]
    finite = partial(np.nan_to_num, posinf=size, neginf=-size)
    return changed(model, **{name: finite(getattr(model, name)) for name in names})


def asking_too_much(model: pdq.Model, optimum: float, share: float = 1e-3) -> pdq.Model:
    """A last row demands an objective that is better than the optimum by this share."""
    sense = -1 if model.maximize else 1
    most = sense * (optimum - model.offset) - share * abs(optimum)
    return with_rows(model, sparse.csr_array(sense * model.c[None]), -np.inf, most)


def with_rows(model: pdq.Model, rows: Any, lower: Any, upper: Any) -> pdq.Model:
    return changed(
        model,
        A=sparse.vstack([model.A, sparse.csr_array(rows)]),
        row_lower=np.append(model.row_lower, lower),
        row_upper=np.append(model.row_upper, upper),
    )
