"""What every implementation of the KKT seam must do."""

from contextlib import ExitStack

import numpy as np
import pytest
import scipy.sparse as sp
from clusters import QUIET_DASK, local_client
from matrices import csc

from generators.splitting import grid_flow, linked_blocks
from pdq._cluster.system import cluster_at
from pdq._kkt import single
from pdq._kkt.local import set_up_here
from pdq._kkt.partition import first_partition
from pdq._kkt.seam import Diagonals, Request
from pdq._kkt.sparsified import Sparsified
from pdq._kkt.transposed import Transposed
from pdq._ldl import BACKENDS
from pdq._runtime import running

pytestmark = QUIET_DASK

MATRICES = {
    "linked": linked_blocks,
    "apart": lambda: linked_blocks(linking_rows=0, linking_columns=0),
    "heavy": lambda: linked_blocks(3, 150, 0.5, linking_rows=20),
    "grid": lambda: grid_flow(22),
}
EXACT = [*BACKENDS, "cluster"]
ROUGH = ["single", "single on a cluster", "sparsified"]
GAMMA, DELTA = 0.3, 0.2


@pytest.fixture(scope="module")
def client():
    with local_client(3) as client:
        yield client


@pytest.fixture
def system_of(request):
    def set_up(kind, A, ndense, coupling):
        if kind == "sparsified":
            return Sparsified(A, 1e3, runtime)
        A = A.transposed() if kind == "transposed" else A
        partition = first_partition(A, ndense, runtime, None, coupling)
        if "cluster" in kind:
            client = request.getfixturevalue("client")
            cluster = stack.enter_context(cluster_at(client, runtime, print))
            system = cluster.set_up(A, partition, "auto", runtime)
            assert (system.statistics().backend, cluster.use().workers) == ("cluster", 3)
        else:
            system = set_up_here(A, partition, kind if kind in EXACT else "auto", runtime)
        if "single" in kind:
            system = single.SinglePrecision(system)
            system._budget = np.inf
        return Transposed(system) if kind == "transposed" else system

    with running(2) as runtime, ExitStack() as stack:
        yield set_up


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize(
    ("kind", "ndense", "is_coupled"),
    [
        (kind, ndense, is_coupled)
        for kind in (*EXACT, "transposed", *ROUGH)
        for ndense, is_coupled in [(90, False), (1, False), (90, True)]
        if not (is_coupled and kind in ("transposed", "sparsified"))
    ],
)
def test_it_solves_like_dense_numpy_after_each_update(system_of, kind, name, ndense, is_coupled):
    A, rng = MATRICES[name](), np.random.default_rng(1)
    rows, columns = A.shape
    neighbours = 0.2 * (np.arange(columns - 1) % 7 == 0) * is_coupled
    C = sp.diags_array([neighbours, neighbours], offsets=[-1, 1]).toarray()
    system, A = system_of(kind, csc(A), ndense, csc(C) if is_coupled else None), A.toarray()
    for ahead in range(3):
        H = rng.uniform(0.5, 2, columns)
        G = rng.uniform(0.5, 2, rows) if ahead else np.ones(rows)
        sides, solutions = rng.normal(size=(2, 3, columns + rows))
        requests = [
            Request(*np.split(side, [columns]), *np.split(solution, [columns]))
            for side, solution in zip(sides, solutions, strict=True)
        ]
        factored = system.update(Diagonals(H, G, GAMMA, DELTA), requests[:ahead])
        assert (factored.replaced_pivots, 0 < factored.solve_share < 1) == (0, True)
        system.solve(requests[0])
        solved = system.solve(requests[1], tolerance=0.0)
        system.solve(requests[2])
        for begun in requests[::2]:
            system.solve(begun, tolerance=0.0, is_begun=True)
        K = np.block([[np.diag(H + GAMMA**2) + C, -A.T], [A, np.diag(G + DELTA**2)]])
        exact = np.linalg.solve(K, sides.T).T
        np.testing.assert_allclose(solutions, exact, atol=1e-3 if kind in ROUGH else 1e-9)
        if kind not in ROUGH:
            assert solved.refined < 1e-10
            sizes = [abs(part).max() for part in np.split(exact[1], [columns])]
            assert solved.sizes == pytest.approx(sizes)
            assert system.statistics().factor_nonzeros >= min(rows, columns)
