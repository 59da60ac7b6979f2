"""What every implementation of the KKT seam must do."""

from contextlib import contextmanager

import numpy as np
import pytest
import scipy.sparse as sp
from clusters import QUIET_DASK, grid_flow, linked_blocks, local_client
from matrices import csc

from pdq._cluster.site import cluster_at
from pdq._kkt.local import THIS_PROCESS
from pdq._kkt.partition import first_partition
from pdq._kkt.seam import Diagonals
from pdq._ldl import BACKENDS
from pdq._runtime import running

pytestmark = QUIET_DASK

MATRICES = {
    "linked": linked_blocks,
    "apart": lambda: linked_blocks(linking_rows=0, linking_columns=0),
    "heavy": lambda: linked_blocks(3, 150, 0.5, linking_rows=20),
    "grid": lambda: grid_flow(22),
}


@pytest.fixture(scope="module")
def client():
    with local_client(3) as client:
        yield client


@pytest.fixture(params=[*BACKENDS, "cluster"])
def factor_of(request):
    @contextmanager
    def set_up(A, ndense, coupling):
        with running(2) as runtime, site_for(runtime) as site:
            partition = first_partition(A, ndense, runtime, None, coupling)
            partition = site.reordered(A, partition, runtime)
            factor = site.set_up(A, partition, request.param, runtime)
            assert factor.name == request.param
            yield factor, partition.is_dense

    @contextmanager
    def site_for(runtime):
        if request.param == "cluster":
            with cluster_at(request.getfixturevalue("client"), runtime, print) as cluster:
                yield cluster
                assert cluster.use().workers == 3
        else:
            yield THIS_PROCESS

    return set_up


def reduced_matrix(A, C, is_dense, H, G):
    sparse, dense = A[:, ~is_dense], A[:, is_dense]
    corner = -(np.diag(H) + C)[np.ix_(is_dense, is_dense)]
    return np.block([[sparse / H[~is_dense] @ sparse.T + np.diag(G), dense], [dense.T, corner]])


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize(("ndense", "is_coupled"), [(90, False), (1, False), (90, True)])
def test_solves_like_dense_numpy_after_each_refactorization(factor_of, name, ndense, is_coupled):
    A, rng = MATRICES[name](), np.random.default_rng(1)
    rows, columns = A.shape
    neighbours = 0.2 * (np.arange(columns - 1) % 7 == 0) * is_coupled
    C = sp.diags_array([neighbours, neighbours], offsets=[-1, 1]).toarray()
    with factor_of(csc(A), ndense, csc(C) if is_coupled else None) as (factor, is_dense):
        for is_single, ahead in [(False, 0), (True, 1), (False, 2)]:
            H = rng.uniform(0.5, 2, columns)
            G = rng.uniform(0.5, 2, rows) if ahead else np.ones(rows)
            sides = rng.normal(size=(3, rows + is_dense.sum()))
            solutions = sides.copy()
            diagonals = Diagonals(H, ~is_dense / H, G)
            assert factor.factor(diagonals, 0.0, is_single, list(solutions[:ahead])) == 0
            for vector in solutions[ahead:]:
                factor.solve(vector)
            exact = np.linalg.solve(reduced_matrix(A.toarray(), C, is_dense, H, G), sides.T).T
            np.testing.assert_allclose(solutions, exact, atol=1e-2 if is_single else 1e-9)
        assert factor.nonzeros >= len(sides[0])
        assert min(factor.costs) > 0
