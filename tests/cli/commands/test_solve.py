import gzip
import json
from dataclasses import fields, replace

import highspy
import numpy as np
import pytest

import pdq
from pdq._cli import solve_command
from pdq._driver.log import Log


def test_the_example_has_the_optimum_that_highs_finds(invoke, example, strict_json):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(example)) == highspy.HighsStatus.kOk
    highs.run()
    run = invoke("solve", example, "--json")
    answer = strict_json(run.stdout)
    assert (run.exit_code, answer["status"], answer["warnings"]) == (0, "optimal", [])
    assert answer["objective"] == pytest.approx(highs.getInfo().objective_function_value, rel=1e-7)
    assert answer["iterations"] > 0


def test_the_summary_and_the_log_go_to_separate_streams(invoke, small_model):
    run = invoke("solve", small_model())
    summary = dict(line.split(maxsplit=1) for line in run.stdout.splitlines())
    assert summary["Status"] == "optimal"
    assert float(summary["Objective"]) == pytest.approx(11)
    banner, ranges, header, *log = run.stderr.splitlines()
    assert ranges.startswith("Magnitudes: matrix 1e+00 to 1e+00, objective 2e+00 to 3e+00")
    assert banner.endswith("small, 1 row, 2 columns, 2 nonzeros")
    assert header.startswith("iter")
    assert {len(line) for line in log} == {len(header)}


def test_quiet_leaves_only_the_summary(invoke, small_model):
    run = invoke("solve", small_model(), "--quiet")
    assert run.stderr == ""
    assert "optimal" in run.stdout


def test_compressed_standard_input(spawn, small_model, strict_json):
    run = spawn("solve", "-", "--json", input=gzip.compress(small_model().read_bytes()))
    assert strict_json(run.stdout)["objective"] == pytest.approx(11)


def test_every_setting_has_a_flag():
    settings = {setting.name for setting in fields(pdq.Settings)} - {"verbose", "callback"}
    assert settings <= {parameter.name for parameter in solve_command.params}


def test_flags_reach_the_solver(invoke, example, strict_json):
    run = invoke("solve", example, "--json", "--factorization=supernodal", "--ndense=1")
    answer = strict_json(run.stdout)
    assert (answer["status"], answer["backend"], answer["ndense"]) == ("optimal", "supernodal", 1)


@pytest.mark.parametrize(
    ("flag", "status"),
    [("--max-iterations=1", "iteration_limit"), ("--time-limit=0", "time_limit")],
)
def test_a_limit_exits_with_5(invoke, example, flag, status):
    run = invoke("solve", example, flag)
    assert run.exit_code == 5
    assert status in run.stdout
    assert "not an optimum" in run.stdout


@pytest.mark.parametrize("flag", ["--tolerance=nan", "--threads=0", "--factorization=lu"])
def test_a_bad_flag_is_refused_before_the_file_is_read(invoke, flag):
    run = invoke("solve", "absent.mps", flag)
    assert run.exit_code == 2
    assert flag[2:].partition("=")[0] in run.stderr


@pytest.mark.parametrize("status", list(pdq.Status))
def test_each_status_has_its_exit_code_and_strict_json(
    invoke, example, monkeypatch, strict_json, status
):
    solved = pdq.solve(pdq.read(example))
    ending = replace(solved, status=status, objective=-np.inf, gap=np.float32("nan"))
    monkeypatch.setattr(pdq, "solve", lambda model, **settings: ending)
    code = {"optimal": 0, "infeasible": 3, "unbounded": 4, "interrupted": 130}.get(status, 5)
    run = invoke("solve", example, "--json")
    answer = strict_json(run.stdout)
    assert (answer["status"], answer["objective"], answer["gap"]) == (status, None, None)
    assert run.exit_code == invoke("solve", example).exit_code == code


def test_ctrl_c_during_the_iterations_reports(invoke, example, monkeypatch, strict_json, ctrl_c):
    monkeypatch.setattr(Log, "iterate", ctrl_c)
    run = invoke("solve", example, "--json")
    assert (run.exit_code, strict_json(run.stdout)["status"]) == (130, "interrupted")


def test_ranging_is_reported_by_name_and_the_basis_is_written(
    invoke, small_model, tmp_path, strict_json
):
    solved = invoke("solve", small_model(), "--ranging", "--basis", tmp_path / "small.bas")
    lines = [line.split() for line in solved.stdout.splitlines()]
    assert ["y", "basic", "1", "0", "2", "0", "3"] in lines
    assert ["capacity", "upper", "4", "2", "4", "3", "inf"] in lines
    assert " XU y" in (tmp_path / "small.bas").read_text()
    document = strict_json(invoke("solve", small_model(), "--ranging", "--json").stdout)
    assert document["ranging"]["rows"][0]["rhs_lower"] == 3


def test_a_solve_can_start_from_the_basis_of_another(invoke, example, tmp_path):
    basis = tmp_path / "plan.bas"
    first = json.loads(invoke("solve", example, "--basis", basis, "--json").stdout)
    again = json.loads(invoke("solve", example, "--start-basis", basis, "--json").stdout)
    assert (again["iterations"], again["crossover_pivots"], again["has_basis"]) == (0, 0, True)
    assert again["objective"] == pytest.approx(first["objective"])
    run = invoke("solve", example, "--start-basis", tmp_path / "absent.bas")
    assert (run.exit_code, "absent.bas: cannot be read" in run.stderr) == (2, True)
