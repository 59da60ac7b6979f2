import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def conditioned(rng):
    """Makes a dense matrix whose nonzero singular values run from 1 to 1/condition."""

    def make(rows, columns, rank, condition):
        U = np.linalg.qr(rng.standard_normal((rows, rank)))[0]
        V = np.linalg.qr(rng.standard_normal((columns, rank)))[0]
        return U * np.geomspace(1, 1 / condition, rank) @ V.T

    return make
