import threading

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from pdq._runtime import Stopper, TimeLimitReached, running


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_blas_is_serial_until_the_last_solve_leaves():
    with threadpool_limits(2):
        before = blas_threads()
        with running():
            with running():
                pass
            assert blas_threads() <= {1}
        assert blas_threads() == before


def test_helpers_end_with_the_solve():
    before = threading.active_count()
    with running(2) as runtime:
        runtime.team.start()
        assert threading.active_count() == before + runtime.team.size - 1
    assert threading.active_count() == before


def test_a_spent_time_limit_raises():
    Stopper(1000).check()
    with pytest.raises(TimeLimitReached):
        Stopper(0).check()
