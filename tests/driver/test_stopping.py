import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from answers import assert_optimal
from matrices import csc
from scipy import sparse

import pdq
from generators import planting
from pdq._kkt import partition
from pdq._ldl import analyse, qdldl, set_up
from pdq._runtime import Runtime, TimeLimitReached, memory

MODEL, OBJECTIVE = planting.with_optimum(2, rows=150, columns=250, density=0.1)


def grid(side):
    line = sparse.diags_array([4.0, -1.0], offsets=[0, 1], shape=(side, side))
    return csc(sparse.kronsum(line, line).toarray())


def assert_reports_its_point(result):
    assert result.objective == pytest.approx(MODEL.c @ result.x + MODEL.offset)
    np.testing.assert_allclose(result.row_activity, MODEL.A @ result.x, atol=1e-9)
    assert 1e-7 < max(result.primal_residual, result.dual_residual, result.gap) < np.inf


def test_the_iteration_limit_returns_the_best_point_so_far():
    early, later = (pdq.solve(MODEL, max_iterations=count) for count in (1, 5))
    assert (later.status, later.iterations) == ("iteration_limit", 5)
    assert_reports_its_point(later)
    assert later.primal_residual < early.primal_residual


def test_a_time_limit_of_zero_still_returns_a_point():
    result = pdq.solve(MODEL, time_limit=0)
    assert (result.status, result.iterations) == ("time_limit", 0)
    assert_reports_its_point(result)


def test_the_callback_sees_every_iteration_and_may_stop():
    seen = []
    result = pdq.solve(MODEL, callback=seen.append)
    assert [iteration.number for iteration in seen] == list(range(result.iterations + 1))
    assert seen[-1].primal_objective == pytest.approx(OBJECTIVE)
    result = pdq.solve(MODEL, callback=lambda iteration: iteration.number == 3)
    assert (result.status, result.iterations) == ("interrupted", 3)
    assert_reports_its_point(result)


def test_ctrl_c_returns_the_best_point(ctrl_c):
    result = pdq.solve(MODEL, callback=lambda it: it.number == 3 and ctrl_c())
    assert (result.status, result.iterations) == ("interrupted", 3)
    assert_reports_its_point(result)


def test_an_error_in_the_callback_reaches_the_caller_and_leaves_no_thread():
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        pdq.solve(planting.with_dense_columns(20000), callback=lambda iteration: 1 / 0)
    assert threading.active_count() == before


@pytest.mark.parametrize("backend", ["qdldl", "supernodal", "pivoted"])
def test_a_factorization_obeys_the_time_limit(backend, monkeypatch):
    monkeypatch.setattr(qdldl, "SLOW_FLOPS", 0)
    upper, runtime = grid(30), Runtime()
    ldl = set_up(backend, upper, np.ones(900), analyse(upper, runtime), runtime)
    runtime.stopper.__init__(0)
    with pytest.raises(TimeLimitReached):
        ldl.factor(upper.value)


def test_a_slow_qdldl_gives_the_same_answer_from_its_thread(monkeypatch):
    monkeypatch.setattr(qdldl, "SLOW_FLOPS", 0)
    assert_optimal(MODEL, pdq.solve(MODEL, factorization="qdldl"), OBJECTIVE)


def test_a_factor_too_large_for_memory_is_refused_with_its_size(monkeypatch):
    assert 1e6 < memory.available_bytes() < 1e15
    monkeypatch.setattr(memory, "UNCHECKED_BYTES", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 1000)
    with pytest.raises(MemoryError, match=r"a factor with [\d,]+ nonzeros would need [\d.]+ GB"):
        pdq.solve(MODEL)


def test_normal_equations_too_large_for_memory_are_never_formed(monkeypatch):
    monkeypatch.setattr(partition, "available_bytes", lambda: 1e9)
    with pytest.raises(MemoryError, match="GB"):
        pdq.solve(planting.with_dense_columns(20000), ndense=10**6, presolve=False)


def test_the_same_input_gives_the_same_bits_in_several_threads_at_once():
    models = [planting.with_optimum(seed, 400, 600, 0.02)[0] for seed in range(3)]
    models += [planting.infeasible(0, 100, 150), planting.with_dense_columns(5000)]

    def bits(model):
        result = pdq.solve(model, threads=2)
        return result.status, result.x.tobytes(), result.row_duals.tobytes()

    alone = list(map(bits, models))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(bits, 2 * models)) == 2 * alone
