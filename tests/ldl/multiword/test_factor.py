from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from pdq._core._sparse import Csc
from pdq._ldl import analyse
from pdq._ldl.multiword._factor import MultiwordLdl
from pdq._runtime import Runtime, Stopper, TimeLimitReached

exact = np.vectorize(Fraction, [object])


def factor_of(K, words, stopper=None):
    upper = sparse.csc_array(np.triu(K) + np.diag(np.diag(K) == 0))
    upper.data[upper.indptr[1:] - 1] = np.diag(K)
    upper = Csc.from_scipy(upper)
    return MultiwordLdl(upper, analyse(upper, Runtime()), words, stopper or Stopper())


@pytest.mark.parametrize("words", [1, 2, 3, 4, 8])
def test_each_word_adds_its_digits_and_the_shift_is_not_rounded(words):
    rng = np.random.default_rng(words)
    A, F = rng.normal(size=(5, 9)) * (rng.random((5, 9)) < 0.5), rng.normal(size=(9, 9))
    K = np.block([[F @ F.T + np.eye(9), A.T], [A, -np.eye(5)]])
    K, shift = np.triu(K) + np.triu(K, 1).T, np.full(14, 1e-20)
    ldl, vector = factor_of(K, words), np.zeros((14, words))
    vector[:, 0] = right = rng.normal(size=14)
    assert ldl.factor(shift) == 9
    ldl.solve(vector)
    x = exact(vector).sum(axis=1)
    assert abs(exact(K) @ x + exact(shift) * x - exact(right)).max() < 1e3 * 2.0 ** (-52 * words)
    assert (vector[:, 0] == x.astype(float)).all()


@pytest.mark.parametrize(("shift", "positive"), [(1e-25, 2), (-1e-25, 1)])
def test_it_counts_pivots_that_double_precision_cannot_see(shift, positive):
    assert factor_of(np.array([[9.0, 3], [3, 1]]), 2).factor(np.full(2, shift)) == positive


def test_the_time_limit_stops_it():
    with pytest.raises(TimeLimitReached):
        factor_of(np.eye(100) + 1, 8, Stopper(0)).factor(np.zeros(100))
