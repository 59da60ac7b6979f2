"""Whole solves on more threads than a small machine has cores."""

import threading

import numpy as np
import pytest
from answers import assert_optimal

import pdq
from generators import planting

MODELS = {
    "sparse": lambda: planting.with_optimum(0, 900, 1400, 0.004)[0],
    "filling": lambda: planting.with_optimum(1, 500, 900, 0.05)[0],
    "dense columns": lambda: planting.with_dense_columns(30000),
}


@pytest.mark.parametrize("factorization", ["supernodal", "qdldl"])
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("threads", [4, 8])
def test_the_answer_is_that_of_one_thread_and_repeats(eight_cores, threads, name, factorization):
    model, seen = MODELS[name](), set()

    def count_helpers(_):
        seen.add(sum(thread.name == "pdq" for thread in threading.enumerate()))

    alone = pdq.solve(model, threads=1, factorization=factorization)
    first, second = (
        pdq.solve(model, threads=threads, factorization=factorization, callback=count_helpers)
        for _ in range(2)
    )
    assert max(seen) == threads - 1
    assert_optimal(model, first, alone.objective)
    np.testing.assert_array_equal(first.x, second.x)


@pytest.mark.parametrize("threads", [4, 8])
def test_an_infeasible_model_and_least_squares(eight_cores, threads):
    model = planting.infeasible(0, 400, 600, 0.05)
    assert pdq.check(model, pdq.solve(model, threads=threads)).claim == "infeasible"
    A, b = model.A.T, np.arange(600.0)
    fit = pdq.least_squares(A, b, threads=threads)
    np.testing.assert_allclose(fit.x, np.linalg.lstsq(A.toarray(), b, rcond=None)[0], rtol=1e-7)
