import shutil
import sys

import pytest
from click.testing import CliRunner

import pdq
from benchmarks.__main__ import main
from benchmarks.comparison.cases import Case, find_cases
from benchmarks.comparison.measure import CHECKOUT, Run, measure
from benchmarks.comparison.solvers import SOLVERS, Limits

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the runner needs POSIX timers")
EXAMPLE = CHECKOUT / "examples" / "dispatch.mps"
OPTIMUM = 153895 / 3


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_is_measured(solver):
    run = measure(solver, EXAMPLE, Limits(seconds=300, threads=1))
    assert (run.status, run.objective) == ("optimal", pytest.approx(OPTIMUM))
    assert run.iterations > 0
    assert 10 < run.megabytes < 2000


def test_a_solver_that_overstays_is_killed(monkeypatch):
    monkeypatch.setattr("benchmarks.comparison.measure.GRACE_SECONDS", 0)
    assert measure("highs-ipx", EXAMPLE, Limits(seconds=0)) == Run("killed")


def test_a_solver_that_fails_gives_its_cause(tmp_path, capsys):
    assert measure("highs-ipx", tmp_path / "absent.mps", Limits(seconds=300)) == Run("error")
    assert "cannot read" in capsys.readouterr().err


def test_models_are_found_below_a_folder_with_their_answers(tmp_path):
    (tmp_path / "inner").mkdir()
    for name in ("a.MPS", "conic.mps", "inner/b.mps.gz", "notes.txt"):
        (tmp_path / name).touch()
    table = "file,status,objective\ninner/b.mps.gz,optimal,2.5\nconic.mps,refused,\n"
    (tmp_path / "expected.csv").write_text(table)
    assert find_cases(tmp_path) == [
        Case(tmp_path / "a.MPS"),
        Case(tmp_path / "inner/b.mps.gz", "optimal", 2.5),
    ]


def test_the_table_holds_each_solver_to_the_expected_answer(tmp_path):
    for name in ("first.mps", "second.mps"):
        shutil.copy(EXAMPLE, tmp_path / name)
    table = f"file,status,objective\nfirst.mps,optimal,{OPTIMUM}\nsecond.mps,optimal,1\n"
    (tmp_path / "expected.csv").write_text(table)
    arguments = [str(tmp_path), "--plot", str(tmp_path / "profile.png")]
    arguments += ["--solver", "pdq", "--solver", "highs-ipx", "--solver", "highs-hipo"]
    lines = CliRunner().invoke(main, arguments, catch_exceptions=False).stdout.splitlines()
    assert [(line.split()[0], line.count("wrong")) for line in lines[2:4]] == [
        ("first", 0),
        ("second", 3),
    ]
    assert {"pdq: 1 correct, 1 wrong", "highs-ipx: 1 correct, 1 wrong"} <= set(lines)
    assert "the better of IPX and HiPO" in "".join(lines[-4:])
    assert "presolve" in lines[2]
    assert (tmp_path / "profile.png").read_bytes().startswith(b"\x89PNG")
    assert any(line.endswith("on the 1 that both solved") for line in lines)


def test_a_place_without_models_is_an_error(tmp_path):
    run = CliRunner().invoke(main, [str(tmp_path)])
    assert run.exit_code == 2
    assert "no MPS model" in run.stderr


def test_the_peers_of_a_qp_are_given_its_q(tmp_path):
    model = pdq.Model(c=[3, 4], Q=[[-2, -1], [-1, -2]], A=[[1, 1]], row_upper=2, maximize=True)
    model.write(tmp_path / "plan.qps")
    (tmp_path / "expected.csv").write_text("file,status,objective\nplan.qps,optimal,4.25\n")
    output = CliRunner().invoke(main, [str(tmp_path)]).stdout
    assert "pdq: 1 correct\npiqp: 1 correct\nclarabel: 1 correct\n" in output


def test_each_solver_is_given_a_stochastic_programs_equivalent(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.__main__.LARGE_EQUIVALENT", 45)
    shutil.copytree(CHECKOUT / "examples", tmp_path / "a")
    files = "a/capacity.cor,a/capacity.tim,a/capacity.sto"
    rows = f"{files},min,optimal,6559.375\n{files},min,,\n"
    (tmp_path / "expected.csv").write_text(f"core,time,stoch,sense,status,objective\n{rows}")
    output = CliRunner().invoke(main, [str(tmp_path)]).stdout
    tally = "pdq: 1 correct\nhighs-ipx: 1 correct\nhighs-hipo: 1 correct\n"
    assert f"Of the 1 equivalents with over 45 nonzeros:\n{tally}" in output
