"""Matrices whose factors a cluster can split, and a model on any matrix."""

import numpy as np
from scipy import sparse

import pdq


def linked_blocks(
    blocks: int = 12,
    rows: int = 30,
    density: float = 0.1,
    linking_rows: int = 5,
    linking_columns: int = 4,
    seed: int = 0,
) -> sparse.csc_array:
    """Blocks on the diagonal, with some rows and columns that meet them all."""
    rng = np.random.default_rng(seed)

    def random(rows: int, columns: int, density: float) -> sparse.coo_array:
        return sparse.random_array((rows, columns), density=density, rng=rng)

    own = sparse.block_diag([random(rows, 2 * rows, density) for _ in range(blocks)])
    A = sparse.vstack([own, random(linking_rows, own.shape[1], 0.2)])
    return sparse.csc_array(sparse.hstack([A, random(A.shape[0], linking_columns, 0.7)]))


def grid_flow(side: int, dimensions: int = 2) -> sparse.csc_array:
    """The nodes and arcs of a grid, which only dissection splits."""
    step = sparse.eye_array(side, side - 1) - sparse.eye_array(side, side - 1, k=-1)
    A = sparse.csc_array(step)
    for k in range(1, dimensions):
        arcs = sparse.kron(A, sparse.eye_array(side)), sparse.kron(sparse.eye_array(side**k), step)
        A = sparse.csc_array(sparse.hstack(arcs))
    return A


def model_on(A: sparse.csc_array, seed: int = 0, Q: sparse.csc_array | None = None) -> pdq.Model:
    """A bounded model that has an interior."""
    rng, (rows, columns) = np.random.default_rng(seed), A.shape
    b, room = A @ rng.uniform(1, 2, columns), rng.random(rows) < 0.3
    return pdq.Model(
        c=rng.normal(size=columns), Q=Q, A=A, row_lower=b - room, row_upper=b + room, col_upper=3
    )
