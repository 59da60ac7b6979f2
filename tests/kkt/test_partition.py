import tracemalloc

import numpy as np
import scipy.sparse as sp
from matrices import csc

import pdq
from generators.planting import with_dense_columns
from pdq._kkt._assembly import reduced_pattern
from pdq._kkt.partition import first_partition, partition_at
from pdq._runtime import Runtime, Stopper


def test_a_dense_column_never_forms_the_normal_equations():
    A = csc(with_dense_columns(20_000, dense=1).A)
    tracemalloc.start()
    partition = first_partition(A, None, Runtime())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert list(np.flatnonzero(partition.is_dense)) == [0]
    assert partition.analysis.nonzeros == 2 * 20_000 + 1
    assert peak < 20e6


def test_a_network_takes_the_normal_equations():
    A = csc(sp.hstack([sp.eye_array(500) - sp.eye_array(500, k=k) for k in (1, 2, 3)]))
    assert first_partition(A, None, Runtime()).ndense is None


def test_terms_count_pairs_in_sparse_columns_entries_in_dense_ones_and_the_diagonal():
    A = csc(np.triu(np.ones((5, 5))))
    assert partition_at(A, 4).terms == (0 + 1 + 3) + (4 + 5) + (5 + 2)


def test_a_pattern_is_abandoned_once_it_is_too_large():
    A, none_dense = csc(np.ones((100, 1))), np.zeros(1, bool)
    assert reduced_pattern(A, none_dense, 5050, Stopper()).nonzeros == 5050
    assert reduced_pattern(A, none_dense, 5049, Stopper()) is None


def test_a_scenario_whose_columns_are_all_long_keeps_them_sparse():
    rng = np.random.default_rng(0)
    first = pdq.Model(c=rng.random(10), A=np.ones((1, 10)), row_upper=10)
    second = pdq.Model(c=1 + rng.random(200), A=rng.random((30, 200)), row_lower=1)
    scenarios = [{"row_lower": 20 * rng.random(30)} for _ in range(20)]
    model = pdq.two_stage(first, second, T=rng.random((30, 10)), scenarios=scenarios)
    result = pdq.solve(model, presolve=False)
    assert (result.status, result.dense_columns) == ("optimal", 10)
