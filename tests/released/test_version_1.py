"""The files in version_1/ were written by release 4b4193c, and must open in every later one.

Never write them again: `make_version_1.py` shows how they were made.
"""

import json
import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal

import pdq
from pdq._cli import main

FILES = Path(__file__).with_name("version_1")
INF = np.inf


def unpickled(name):
    return pickle.loads((FILES / f"{name}.pickle").read_bytes())


def assert_is_the_plan(model, last_row="=mix"):
    assert type(model) is pdq.Model
    assert (model.name, model.maximize, model.offset) == ("plan", True, 10)
    assert model.row_names == ["labour", "wood", last_row]
    assert model.col_names == ["chairs", "tables", "débit"]
    assert_array_equal(model.c, [3, 5, -2])
    assert_array_equal(model.A.toarray(), [[1, 2, 0], [2, 1, 1], [1, -1, -1]])
    assert_array_equal([model.row_lower, model.row_upper], [[-INF, 2, 0], [11, 12, 0]])
    assert_array_equal([model.col_lower, model.col_upper], [[0, 1, -1], [8, 6, INF]])
    assert pdq.solve(model).objective == pytest.approx(41)


@pytest.mark.parametrize(
    ("name", "last_row"), [("plan.mps", "=mix"), ("plan.mps.gz", "=mix"), ("plan.lp", "_mix")]
)
def test_a_model_file(name, last_row):
    assert_is_the_plan(pdq.read(FILES / name), last_row)


@pytest.mark.parametrize(
    ("suffix", "claim"), [(".json", "optimal"), (".csv", "optimal"), (".sol", "feasible")]
)
def test_a_solution_file(suffix, claim):
    model = pdq.read(FILES / "plan.mps")
    checked = pdq.check(model, FILES / f"plan{suffix}")
    assert (checked.passed, checked.claim, checked.objective) == (True, claim, 41)
    model.row_upper[0] = 10
    (violation,) = [v for v in pdq.check(model, FILES / f"plan{suffix}").violations if v.name]
    assert str(violation) == "row 'labour': 11 is outside [-inf, 10]"


@pytest.mark.parametrize("suffix", [".json", ".csv", ".sol"])
@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_certificate_file(status, suffix):
    checked = pdq.check(pdq.read(FILES / f"{status}.mps"), FILES / f"{status}{suffix}")
    assert (checked.passed, checked.claim) == (True, status)
    assert not pdq.check(pdq.read(FILES / "plan.mps"), FILES / f"{status}{suffix}")


def test_a_basis_file_is_what_pdq_writes_for_that_basis(tmp_path):
    for result in (unpickled("vertex"), pdq.solve(unpickled("model"), crossover=True)):
        result.write_basis(tmp_path / "plan.bas")
        assert (tmp_path / "plan.bas").read_bytes() == (FILES / "plan.bas").read_bytes()


def test_a_batch_resumes_from_its_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records = [json.loads(line) for line in (FILES / "batch.jsonl").read_bytes().splitlines()]
    for record in records:
        shutil.copyfile(FILES / record["file"], record["file"])
        os.utime(record["file"], ns=(1_700_000_000 * 10**9,) * 2)
        record["path"] = os.path.abspath(record["file"])
    stored = "".join(json.dumps(record) + "\n" for record in records)
    Path("batch.jsonl").write_text(stored)
    models = ["plan.mps", "infeasible.mps", "unbounded.mps"]
    run = CliRunner().invoke(main, ["batch", *models, "--time-limit", "60", "-o", "batch.jsonl"])
    assert (run.exit_code, run.stderr) == (0, "skipping 3 finished models\n")
    assert run.stdout.startswith("1 optimal, 1 infeasible, 1 unbounded")
    assert Path("batch.jsonl").read_text() == stored


def test_a_pickled_model():
    assert_is_the_plan(unpickled("model"))


def test_pickled_settings():
    expected = pdq.Settings(tolerance=1e-7, time_limit=60, dense_columns=["chairs", 1])
    assert unpickled("settings") == expected


def test_a_pickled_result_that_has_looked_up_names():
    model, result = unpickled("model"), unpickled("vertex")
    assert (type(result), result.status, result.objective) == (pdq.Result, pdq.Status.OPTIMAL, 41)
    assert (result.value("tables"), result.value(2), result.activity("wood")) == (4, -1, 9)
    assert (result.dual("labour"), result.reduced_cost("débit")) == pytest.approx((8 / 3, -5 / 3))
    with pytest.raises(pdq.InputError, match="did you mean 'chairs'"):
        result.value("chair")
    assert list(result.basis.col_status) == ["basic", "basic", "lower"]
    assert (result.iterations, result.backend, result.times["total"] > 0) == (4, "qdldl", True)
    assert "column 'débit' = -1" in str(result)
    assert pdq.check(model, result)
    assert_allclose(pdq.ranging(model, result).rhs_upper, [14, INF, 3])


def test_what_other_pickled_results_hold():
    infeasible = unpickled("infeasible")
    assert pdq.check(pdq.read(FILES / "infeasible.mps"), infeasible).passed
    evidence = ["row 'wood' <= 12", "row '=mix' <= 0", "column 'chairs' >= 7"]
    assert list(map(str, infeasible.evidence)) == evidence
    regularized = unpickled("regularized").regularized
    assert (regularized.gamma, regularized.objective) == pytest.approx((1e-4, 41))
    (fallback,) = unpickled("fallback").fallbacks
    assert (fallback.iteration, fallback.gamma, fallback.delta) == (0, 1e-7, 1e-6)
    assert "huge bounds" in fallback.action
    iteration = unpickled("iteration")
    assert (type(iteration), iteration.number, iteration.goal) == (pdq.Iteration, 4, "optimum")
    assert (iteration.dual_objective, iteration.delta) == pytest.approx((41, 1e-6))


def test_the_pickled_results_of_the_other_calls():
    ranges, checked, relaxation, fit = map(
        unpickled, ("ranges", "check", "relaxation", "least_squares")
    )
    assert type(ranges) is pdq.Ranges
    assert_allclose([ranges.cost_lower, ranges.rhs_lower], [[-5, 0, -INF], [4, 9, -4.5]])
    assert (type(checked), checked.passed, checked.violation_count) == (pdq.CheckResult, False, 2)
    assert str(checked.violations[1]) == "row 'labour': 13 is outside [-inf, 11]"
    assert type(relaxation) is pdq.Relaxation
    moved = {change.name: change.new for change in relaxation.changes}
    assert moved == {"wood": 16.5, "=mix": 4.5, "labour": 13}
    assert pdq.check(relaxation.model, relaxation.x)
    assert (type(fit), fit.status, list(fit.x)) == (pdq.LeastSquaresResult, "optimal", [1, 2])
    assert unpickled("linprog").fun == -11


def test_pickled_errors():
    solved, unread, refused = unpickled("many")
    assert solved.objective == pytest.approx(41)
    assert (type(unread), type(refused)) == (pdq.ReadError, pdq.InputError)
    assert str(unread).startswith("absent.mps: cannot be read")
    assert type(unpickled("warning")) is pdq.ReadWarning


def test_a_pickled_solver_keeps_its_update_and_its_settings():
    solver = unpickled("solver")
    result = solver.solve()
    assert (result.objective, result.basis is not None) == (pytest.approx(72), True)
    solver.update(c=[3, 5, -2])
    assert solver.solve().objective == pytest.approx(41)


def test_a_pickled_solver_that_was_stopped_keeps_its_model_and_its_limit():
    result = unpickled("stopped_solver").solve()
    assert (result.status, len(result.x)) == ("time_limit", 3)
    assert result.value("débit") == result.x[2]


def test_the_basis_file_starts_a_solve_that_needs_no_pivot():
    solver = pdq.Solver(pdq.read(FILES / "plan.mps"), crossover=True)
    solver.set_basis(FILES / "plan.bas")
    result = solver.solve()
    assert (result.status, result.iterations, result.crossover_pivots) == ("optimal", 0, 0)
