import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import pdq
from generators import planting
from pdq._api import batch
from pdq._batch import workers

MODELS, OPTIMA = zip(*(planting.with_optimum(seed) for seed in range(12)), strict=True)


def test_models_settings_and_results_pickle():
    result = pdq.solve(pickle.loads(pickle.dumps(MODELS[0])), crossover=True)
    copy, settings = pickle.loads(pickle.dumps((result, pdq.Settings(time_limit=3))))
    np.testing.assert_array_equal(copy.basis.col_status, result.basis.col_status)
    assert (copy.objective, settings.time_limit) == (pytest.approx(OPTIMA[0]), 3)


def test_results_come_in_order_and_a_bad_model_loses_no_other(tmp_path):
    MODELS[0].write(tmp_path / "first.mps")
    *results, absent, junk = pdq.solve_many([tmp_path / "first.mps", *MODELS[1:], "absent.mps", 3])
    assert [result.objective for result in results] == pytest.approx(OPTIMA)
    assert (type(absent), type(junk)) == (pdq.ReadError, pdq.InputError)


def test_few_models_are_in_flight_and_each_has_one_thread(monkeypatch):
    done, lead = [], []
    monkeypatch.setattr(batch, "solve", lambda model, threads: done.append(threads))

    def models():
        for drawn in range(60):
            lead.append(drawn - len(done))
            yield MODELS[0]

    with ThreadPoolExecutor(2) as pool:
        pdq.solve_many(models(), pool)
    assert done == [1] * 60
    assert max(lead) < 4


def test_a_task_that_kills_its_process_loses_no_other():
    answers = dict(workers.finish_locally(lambda k: os._exit(1) if k == 2 else k, range(9), 2))
    assert isinstance(answers.pop(2), BrokenExecutor)
    assert answers == {k: k for k in range(9) if k != 2}


def test_a_script_needs_no_main_guard_and_no_other_program(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "use.py").write_text(
        "import pdq\nprint(pdq.solve_many([pdq.Model(c=[1])])[0].status)"
    )
    run = subprocess.run([sys.executable, "use.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("optimal\n", "")


@pytest.mark.parametrize("has_executor", [False, True])
def test_a_model_is_taken_as_it_is_when_drawn(has_executor):
    def edits():
        model = pdq.Model(c=[1], A=[[1]], row_lower=0)
        for k in range(1, 20):
            model.c[0], model.row_lower[0], model.A.data[0] = k, 3 * k, k
            yield model
        model.c[0] = np.nan
        yield model

    with ThreadPoolExecutor(2) as pool:
        *results, invalid = pdq.solve_many(edits(), pool if has_executor else None)
    assert [result.objective for result in results] == pytest.approx(range(3, 60, 3))
    assert isinstance(invalid, pdq.InputError)


def test_a_generator_that_raises_loses_no_result():
    def models():
        yield from MODELS
        raise KeyError("scenario")

    *results, error = pdq.solve_many(models())
    assert [result.objective for result in results] == pytest.approx(OPTIMA)
    assert isinstance(error, KeyError)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.parametrize("pool", ["context.Pool(1)", "ProcessPoolExecutor(1, context)"])
def test_within_the_worker_of_a_pool(tmp_path, pool, method):
    (tmp_path / "use.py").write_text(
        "import multiprocessing, pdq\n"
        "from concurrent.futures import ProcessPoolExecutor\n"
        "if __name__ == '__main__':\n"
        f"    context = multiprocessing.get_context({method!r})\n"
        f"    with {pool} as pool:\n"
        "        (results,) = pool.map(pdq.solve_many, [[pdq.Model(c=[1], col_lower=2)] * 3])\n"
        "    print([result.objective for result in results])\n"
    )
    command = [sys.executable, "use.py"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (run.stdout, run.stderr) == ("[2.0, 2.0, 2.0]\n", "")


def test_no_thread_is_left_to_release_the_semaphores_of_a_pool(monkeypatch):
    """If the program ended meanwhile, their tracker would print a warning."""
    from loky.backend.queues import Queue

    def slow_to_end(*arguments, feed=Queue._feed):
        feed(*arguments)
        time.sleep(0.3)

    monkeypatch.setattr(Queue, "_feed", staticmethod(slow_to_end))
    before = set(threading.enumerate())
    assert list(workers.finish_locally(abs, [-1], 1)) == [(0, 1)]
    assert set(threading.enumerate()) <= before
