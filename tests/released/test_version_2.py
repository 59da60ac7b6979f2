"""The files in version_2/ were written by release d457a89, and must open in every later one.

Never write them again: `make_version_2.py` shows how they were made.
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

FILES = Path(__file__).with_name("version_2")
QP_OPTIMUM, EXPECTED_COST = 18.5625, 6559.375
PROBABILITIES = np.outer([0.3, 0.5, 0.2], [0.25, 0.5, 0.25]).ravel()


def unpickled(name):
    return pickle.loads((FILES / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["qp.mps", "qp.lp", "qp.pickle"])
def test_a_qp(name):
    model = unpickled("qp") if name == "qp.pickle" else pdq.read(FILES / name)
    assert_array_equal(model.Q.toarray(), [[-2, 1, 0], [1, -2, 0], [0, 0, 0]])
    assert (model.maximize, model.offset, model.col_names[2]) == (True, 10, "débit")
    assert pdq.solve(model).objective == pytest.approx(QP_OPTIMUM)


@pytest.mark.parametrize("name", ["qp.json", "qp.csv", "qp.sol", "qp_result.pickle"])
def test_the_solution_of_a_qp(name):
    solution = unpickled("qp_result") if name.endswith(".pickle") else FILES / name
    checked = pdq.check(unpickled("qp"), solution)
    assert (checked.passed, checked.objective) == (True, pytest.approx(QP_OPTIMUM))


def test_a_pickled_tree():
    model, read = unpickled("tree"), pdq.read_smps(FILES / "capacity.sto")
    assert str(model) == str(read)
    assert model.col_names[:3] == ["wind", "gas", "burn@1"]
    assert vars(model.tree).keys() == vars(read.tree).keys()
    for name, value in vars(read.tree).items():
        assert_array_equal(getattr(model.tree, name), value)
    result = pdq.solve(model)
    assert (result.objective, result.ordering) == (pytest.approx(EXPECTED_COST), "tree")


def test_a_pickled_sample_is_still_an_estimate():
    result = pdq.solve(unpickled("sample"))
    assert result.scenarios.is_sample
    assert_array_equal(result.scenarios.probabilities, [0.25] * 4)


def test_the_pickled_result_of_a_tree():
    result = unpickled("tree_result")
    assert result.first_stage == pytest.approx({"wind": 162.5, "gas": 83.75})
    assert_allclose(result.scenarios.probabilities, PROBABILITIES)
    assert result.scenarios.costs @ PROBABILITIES == pytest.approx(EXPECTED_COST)
    assert result.value("burn@1") == pytest.approx(63.75)
    assert pdq.check(unpickled("tree"), result)


def test_pickled_solvers_keep_their_changes_and_their_settings():
    solvers = unpickled("solvers")
    path, basis, tree = (solvers[name].solve() for name in ("path", "basis", "tree"))
    assert path.objective == pytest.approx(18.0625)
    assert (basis.objective, basis.activity("cut"), basis.basis is not None) == (35, 3, True)
    assert tree.first_stage == pytest.approx({"wind": 162.5, "gas": 83.75})
    solvers["basis"].delete_rows("cut")
    again = solvers["basis"].solve()
    assert (again.objective, again.iterations) == (41, 0)


def test_a_pickled_conflict():
    conflict = unpickled("conflict")
    assert type(conflict) is pdq.Conflict
    assert (conflict.status, conflict.irreducible) == ("infeasible", True)
    lines = ["labour: chairs + 2 tables <= 11", "chairs >= 7", "tables >= 3"]
    assert str(conflict).splitlines()[1:] == lines
    assert (list(conflict.rows), list(conflict.columns)) == ([0], [0, 1])
    assert pdq.check(conflict.model, {"status": "infeasible", "certificate": conflict.certificate})


def test_a_pickled_estimate():
    found = unpickled("estimate")
    assert (type(found), found.status, found.iterations) == (pdq.Estimate, "optimal", 37)
    assert_allclose(found.bound.values, [5809.375, 6668.75, 6593.75])
    assert str(found.cost) == "6640.625 +- 124"
    assert found.first_stage == pytest.approx({"wind": 137.5, "gas": 96.25})
    assert found.scenarios.costs @ found.scenarios.probabilities == pytest.approx(found.cost.mean)


@pytest.mark.parametrize("output", ["batch.jsonl", "batch.csv"])
def test_a_batch_resumes_from_its_output(tmp_path, monkeypatch, output):
    """The old stamp of a stoch file leaves out its core, so that one is solved once more."""
    monkeypatch.chdir(tmp_path)
    for name in ("qp.mps", "capacity.cor", "capacity.sto", "capacity.tim"):
        shutil.copyfile(FILES / name, name)
        os.utime(name, ns=(1_700_000_000 * 10**9,) * 2)
    folder = os.getcwd() + os.sep
    folder = json.dumps(folder)[1:-1] if output.endswith("jsonl") else folder
    stored = (FILES / output).read_bytes().replace(b"/models/", folder.encode())
    Path(output).write_bytes(stored)
    arguments = ["batch", "qp.mps", "capacity.sto", "--time-limit", "60", "-o", output]
    run = CliRunner().invoke(main, arguments)
    assert (run.exit_code, run.stderr.splitlines()[0]) == (0, "skipping 1 finished model")
    assert run.stdout.startswith("2 optimal")
    assert Path(output).read_bytes().startswith(stored)
