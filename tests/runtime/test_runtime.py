import operator
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from pdq._runtime import Stopper, Team, TimeLimitReached, blas, running
from pdq._runtime._sweep import Sweep

OUR_BLAS = {library.filepath for library in blas._libraries}
# Apple's Accelerate has none.
HAS_THREAD_SETTING = sys.platform != "darwin" or bool(OUR_BLAS)


def blas_threads():
    """Other solvers in the same process bring copies of their own, which pdq never calls."""
    return {pool["num_threads"] for pool in threadpool_info() if pool["filepath"] in OUR_BLAS}


def test_blas_is_serial_until_the_last_solve_leaves():
    with threadpool_limits(2):
        before = blas_threads()
        with running():
            with running():
                pass
            assert blas_threads() == ({1} if HAS_THREAD_SETTING else set())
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


def test_blas_is_serial_in_a_second_thread_that_solves():
    def inside():
        with running():
            return blas_threads()

    with threadpool_limits(2), running(), ThreadPoolExecutor(1) as pool:
        assert pool.submit(inside).result() <= {1}


def test_each_helper_makes_a_setting_that_holds_for_one_thread(monkeypatch, eight_cores):
    settings = {}

    def swap(threads):
        settings.setdefault(threading.current_thread(), []).append(threads)
        return 6

    monkeypatch.setattr(blas, "_holds", [blas._ThreadHold([swap])])
    with running(4) as runtime:
        runtime.team.start()
    assert list(settings.values()) == [[1, 6]] * 4


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("from_another_thread", [False, True])
def test_a_child_that_is_forked_during_a_solve_gets_its_blas_back(from_another_thread):
    def forked():
        if (child := os.fork()) == 0:
            at_first = blas_threads()
            with running():
                is_serial = blas_threads() <= {1}
            os._exit(0 if is_serial and at_first == blas_threads() == before else 1)
        return os.waitpid(child, 0)[1]

    with threadpool_limits(2), ThreadPoolExecutor(1) as pool:
        call = (lambda work: pool.submit(work).result()) if from_another_thread else operator.call
        before = call(blas_threads)
        with running():
            assert call(forked) == 0
            assert blas_threads() <= {1}


@pytest.mark.parametrize("has_work", [False, True])
def test_a_long_range_is_cut_evenly_where_numpys_integers_have_32_bits(monkeypatch, has_work):
    size, arange = 6_000_000, np.arange
    work = 3 * arange(size + 1, dtype=np.int32) if has_work else None
    monkeypatch.setattr(np, "arange", lambda stop, dtype=np.int32: arange(stop, dtype=dtype))
    lengths = np.diff(Sweep(Team(), size, work).start)
    assert (lengths.sum(), np.ptp(lengths) <= 1) == (size, True)
