"""Replaces a tall least-squares problem by a square one with the same objective."""

import math

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from pdq._core import Csc, Floats
from pdq._kkt._assembly import Assembler, reduced_pattern
from pdq._kkt.partition import partition_at
from pdq._runtime import Runtime

# A must have this many times the nonzeros of the triangle that replaces it.
LEAST_GAIN = 1.5
# Forming AᵀA squares the condition. With pivots further apart than this, too few digits are left.
PIVOT_SPREAD = 1e4


def compressed(A: Csc, b: Floats, runtime: Runtime) -> tuple[Csc, Floats] | None:
    """(R, d) such that ‖Rx − d‖ ≈ ‖Ax − b‖ for every x, or None if that would not help.

    R is the Cholesky factor of AᵀA, above a row of zeros for the part of b that no x can fit.
    """
    if A.nonzeros < LEAST_GAIN * A.columns * (A.columns + 1) / 2 or A.rows <= A.columns:
        return None
    try:
        R = cholesky(_upper_gram(A, runtime), overwrite_a=True, check_finite=False)
    except LinAlgError:
        return None
    if not R.diagonal().max() <= PIVOT_SPREAD * R.diagonal().min():
        return None
    d = solve_triangular(R, A.transposed_times(b), trans="T", check_finite=False)
    triangle = Csc.from_dense(np.ascontiguousarray(np.vstack((R, np.zeros(A.columns)))))
    return triangle, np.append(d, math.sqrt(max(float(b @ b - d @ d), 0.0)))


def _upper_gram(A: Csc, runtime: Runtime) -> Floats:
    transposed, weights = A.transposed_pair(), np.ones(A.rows)
    partition = partition_at(transposed, None)
    runtime.team.start()
    blocks = partition.block_products(transposed, runtime)
    K = reduced_pattern(transposed, partition.is_dense, A.columns**2, runtime.stopper, blocks)
    assert K is not None
    assembler = Assembler(transposed, partition.is_dense, K, runtime.team, blocks)
    assembler.fill(weights, weights, np.zeros(A.columns))
    return K.to_scipy().toarray()
