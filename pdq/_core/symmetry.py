"""Makes Q symmetric, and tells a matrix that is so but for rounding from one that is not."""

import numpy as np
from scipy.sparse import coo_array, csc_array, tril, triu

from pdq._core.arrays import Matrix
from pdq._errors import InputError

# Two mirrored entries may differ by this share of their size, or of what their diagonals allow. A
# product or an inverse leaves such differences. The second share is for single precision.
ASYMMETRY = 1e-9
SINGLE_ASYMMETRY = 1e-5


def hessian_of_terms(
    first: np.ndarray, second: np.ndarray, values: np.ndarray, columns: int
) -> Matrix:
    """The Q for which ½xᵀQx is the sum of each value times its first and second column."""
    half = coo_array((values, (first, second)), (columns, columns)).tocsc()
    return csc_array(half + half.T)


def symmetrized(label: str, Q: Matrix, is_single: bool = False) -> Matrix:
    rows, columns = asymmetric_entries(Q, SINGLE_ASYMMETRY if is_single else ASYMMETRY)
    if len(rows):
        i, j = int(rows[0]), int(columns[0])
        message = f"{label} is not symmetric: {label}[{i}, {j}] is {Q[i, j]}, "
        message += f"but {label}[{j}, {i}] is {Q[j, i]}"
        if is_triangle(Q):
            message += f". It looks like one triangle; give both, as {label} + {label}.T less its "
            message += "diagonal"
        raise InputError(message)
    return csc_array(0.5 * Q + 0.5 * Q.T)


def asymmetric_entries(Q: Matrix, allowed: float = ASYMMETRY) -> tuple[np.ndarray, np.ndarray]:
    """The row and column of each entry that is larger than its mirror image, beyond rounding."""
    differences, roots = (Q / 2 - Q.T / 2).tocoo(), np.sqrt(np.abs(Q.diagonal()))
    rows, columns = differences.coords
    if not len(rows):
        return rows, columns
    own, mirrored = np.abs(Q[rows, columns]), np.abs(Q[columns, rows])
    size = np.maximum(own, roots[rows] * roots[columns])
    is_wrong = (np.abs(differences.data) > allowed / 2 * size) & (own >= mirrored)
    return rows[is_wrong], columns[is_wrong]


def is_triangle(Q: Matrix) -> bool:
    return not (tril(Q, -1).nnz and triu(Q, 1).nnz)
