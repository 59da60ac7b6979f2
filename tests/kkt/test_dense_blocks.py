import numpy as np
import pytest
import scipy.sparse as sp
from matrices import csc

from pdq._kkt._assembly import Assembler, reduced_pattern
from pdq._kkt.partition import partition_at
from pdq._runtime import running


def scattered(rng, rows, columns, density):
    return rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)


def with_two_blocks(rng):
    A = scattered(rng, 400, 900, 0.005)
    A[:, :500] = 0
    A[10:160, :300] = scattered(rng, 150, 300, 0.7)
    A[140:400:2, 300:500] = scattered(rng, 130, 200, 0.9)
    return A[:, rng.permutation(900)]


MATRICES = {
    "full": (lambda rng: scattered(rng, 300, 600, 1.0), 600),
    "flat": (lambda rng: scattered(rng, 40, 5000, 0.95), 5000),
    "two blocks": (with_two_blocks, 500),
    "sparse": (lambda rng: scattered(rng, 1500, 300, 0.02), 0),
}


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("name", MATRICES)
def test_blocks_are_found_and_their_products_are_assembled(eight_cores, name, threads):
    rng, (build, in_blocks) = np.random.default_rng(0), MATRICES[name]
    dense = build(rng)
    A = csc(dense)
    H, G = 10 ** rng.uniform(-2, 2, A.columns), rng.random(A.rows)
    partition = partition_at(A, None)
    assert sum(len(columns) for _, columns in partition.blocks) == pytest.approx(in_blocks, 0.05)
    with running(threads) as runtime:
        runtime.team.start()
        blocks = partition.block_products(A, runtime)
        K = reduced_pattern(A, partition.is_dense, 10**8, runtime.stopper, blocks)
        assembler = Assembler(A, partition.is_dense, K, runtime.team, blocks)
        for weights in (np.ones(A.columns), H):
            assembler.fill(weights, 1 / weights, G)
    expected = np.triu(dense / H @ dense.T + np.diag(G))
    assert K.nonzeros == np.count_nonzero(expected)
    found = sp.csc_array((K.value, K.index, K.start)).toarray()
    np.testing.assert_allclose(found, expected, atol=1e-12 * expected.max())
