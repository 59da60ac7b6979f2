"""Norms and scales of sparse matrices. Scales are powers of two, so they round nothing."""

import numpy as np
from scipy.sparse import csc_array

from pdq._core import Floats, Matrix, largest

# Rows or columns whose sizes are within this factor gain nothing from scales of their own.
EVEN_SPREAD = 16.0
# Power steps for ‖A‖, which is needed only within a small factor.
NORM_STEPS = 4
# Keeps a scale and its reciprocal finite.
LARGEST_EXPONENT = 1000


def unit_scale(sizes: Floats | float) -> Floats:
    """The powers of two that bring `sizes` into [½, 1), and 1 for a zero."""
    exponent = np.clip(np.frexp(sizes)[1], -LARGEST_EXPONENT, LARGEST_EXPONENT)
    return np.asarray(np.ldexp(1.0, -exponent))


def column_sizes(A: Matrix) -> Floats:
    sizes, filled = np.zeros(A.shape[1]), np.diff(A.indptr) > 0
    sizes[filled] = np.maximum.reduceat(np.abs(A.data), A.indptr[:-1][filled])
    return sizes


def equilibrating_scale(A: Matrix) -> Floats | None:
    """Scales that give the columns one size, or None if they nearly have it."""
    sizes = column_sizes(A)
    return None if sizes.max() / EVEN_SPREAD <= sizes.min() else unit_scale(sizes)


def scaled(A: Matrix, rows: Floats, columns: Floats) -> Matrix:
    values = np.repeat(columns, np.diff(A.indptr))
    values *= A.data if (rows == 1).all() else A.data * rows[A.indices]
    return csc_array((values, A.indices, A.indptr), shape=A.shape)


def norm_scale(A: Matrix) -> float:
    """The power of two that brings ‖A‖₂ near 1. A is not zero."""
    rough = float(unit_scale(largest(A.data)))
    B = A * rough
    transposed, v = B.T, random_vector(A.shape[1])
    for _ in range(NORM_STEPS):
        v = np.asarray(transposed @ (B @ (v / np.linalg.norm(v))))
    return rough * float(unit_scale(float(np.linalg.norm(v)) ** 0.5))


def random_vector(size: int) -> Floats:
    """The same on every call, so that solves repeat."""
    return np.random.default_rng(1996).standard_normal(size)
