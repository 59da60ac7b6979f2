import pytest

import pdq


@pytest.fixture
def infeasible(tmp_path):
    rows = {"row_lower": [3, -1e30], "row_upper": [1e30, 1], "row_names": ["need", "limit"]}
    pdq.Model(c=[1], A=[[1], [1]], **rows).write(tmp_path / "infeasible.mps")
    return tmp_path / "infeasible.mps"


@pytest.mark.parametrize("suffix", ["sol", "json", "csv"])
def test_what_solve_writes_passes_check(invoke, example, infeasible, tmp_path, suffix):
    for model, code in ((example, 0), (infeasible, 3)):
        assert invoke("solve", model, "-o", tmp_path / f"answer.{suffix}").exit_code == code
        checked = invoke("check", model, tmp_path / f"answer.{suffix}")
        assert (checked.exit_code, checked.stdout.split()[:2]) == (0, ["Check", "passed"])


def test_check_names_the_worst_violation(invoke, small_model, tmp_path, strict_json):
    (tmp_path / "bad.sol").write_text("x 3.1\ny 5\n")
    checked = invoke("check", small_model(), tmp_path / "bad.sol")
    assert checked.exit_code == 5
    assert checked.stdout.index("row 'capacity': 8.1") < checked.stdout.index("column 'x': 3.1")
    document = strict_json(invoke("check", small_model(), tmp_path / "bad.sol", "--json").stdout)
    assert (document["passed"], document["violations"][0]["name"]) == (False, "capacity")


@pytest.mark.parametrize("name", ["missing/answer.sol", "answer.txt", "."])
def test_an_unwritable_output_is_reported_before_the_solve(invoke, example, tmp_path, name):
    solved = invoke("solve", example, "--output", tmp_path / name)
    assert (solved.exit_code, solved.stdout) == (2, "")
    assert "iter" not in solved.stderr.split()
    assert list(tmp_path.iterdir()) == []


def test_the_summary_names_the_conflict_and_the_runaway(invoke, infeasible, tmp_path):
    summary = invoke("solve", infeasible).stdout
    assert "row 'need' >= 3" in summary
    assert "pdq relax" in summary
    pdq.Model(c=[-1], col_names=["sales"]).write(tmp_path / "unbounded.mps")
    solved = invoke("solve", tmp_path / "unbounded.mps")
    assert solved.exit_code == 4
    assert "column 'sales' rises" in solved.stdout


def test_relax_reports_by_name_and_writes_a_feasible_model(invoke, infeasible, strict_json):
    mended = infeasible.with_name("mended.mps")
    relaxed = invoke("relax", infeasible, "--output", mended)
    assert relaxed.exit_code == 0
    assert ["need", "lower", "3", "2", "-1"] in map(str.split, relaxed.stdout.splitlines())
    assert pdq.solve(pdq.read(mended)).objective == pytest.approx(2)
    document = strict_json(invoke("relax", infeasible, "--json").stdout)
    assert document["norm"] == pytest.approx(2**0.5)
    assert "would be lost" in invoke("relax", infeasible, "--output", infeasible).stderr
