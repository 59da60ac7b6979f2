"""Symmetric quasi-definite matrices for the factorizations' tests."""

import numpy as np
import scipy.sparse as sp

from pdq._core._sparse import Csc


def csc(matrix):
    matrix = sp.csc_array(matrix, dtype=float)
    matrix.sum_duplicates()
    return Csc.from_scipy(matrix)


def upper_of(K):
    return csc(sp.triu(K))


def quasi_definite(rows, columns, density, seed=0):
    rng = np.random.default_rng(seed)
    A = sp.csr_array(rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density))
    G, H = sp.diags_array(rng.uniform(1, 2, rows)), sp.diags_array(rng.uniform(1, 2, columns))
    return sp.block_array([[G, A], [A.T, -H]], format="csc")


def grid(side, dimensions=2):
    line = sp.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    K = line
    for _ in range(dimensions - 1):
        K = sp.kronsum(K, line)
    return sp.csc_array(K)


def arrow(size):
    K = sp.lil_array(sp.eye_array(size) * size)
    K[0, 1:] = K[1:, 0] = 1.0
    return K.tocsc()


MATRICES = {
    "scalar": lambda: sp.csc_array([[-3.0]]),
    "diagonal": lambda: quasi_definite(4, 5, 0.0),
    "sparse": lambda: quasi_definite(150, 220, 0.01),
    "filling": lambda: quasi_definite(300, 400, 0.02),
    "dense": lambda: quasi_definite(450, 250, 0.6),
    "grid": lambda: grid(9, 3),
    "arrow": lambda: arrow(300),
}
