"""What every factorization must do."""

import numpy as np
import pytest
from matrices import MATRICES, upper_of

from pdq._ldl import BACKENDS, analyse, set_up
from pdq._runtime import running


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("backend", [*BACKENDS, "auto"])
@pytest.mark.parametrize("threads", [2, 8])
def test_solves_like_dense_numpy_after_each_refactorization(eight_cores, threads, backend, name):
    K = MATRICES[name]()
    upper, rng = upper_of(K), np.random.default_rng(1)
    with running(threads) as runtime:
        runtime.team.start()
        ldl = set_up(backend, upper, np.sign(K.diagonal()), analyse(upper, runtime), runtime)
        for _ in range(2):
            scale = rng.uniform(0.5, 2, K.shape[0])
            scaled = K.multiply(scale).multiply(scale[:, None])
            assert ldl.factor(upper_of(scaled).value) == 0
            b = rng.normal(size=K.shape[0])
            x = b.copy()
            ldl.solve(x)
            np.testing.assert_allclose(x, np.linalg.solve(scaled.toarray(), b), atol=1e-10)
    assert ldl.nonzeros >= upper.nonzeros
