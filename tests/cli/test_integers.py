"""Every command refuses integer columns, or says that it has relaxed them."""

import csv
import json
from pathlib import Path

import pytest
from smps_files import CORE, INDEP, write_program

import pdq

# The integer optimum is 20, at (4, 0). The relaxation's is 21, at (3, 1.5).
MODEL = "max\n 5 x + 4 y\nst\n a: 6 x + 4 y <= 24\n b: x + 2 y <= 6\n{}General\n x y\nEnd\n"
FLAG = "--relax-integers"
COMMANDS = {
    "solve": ["solve", "m.lp", "-o", "out.sol"],
    "check": ["check", "m.lp", "fractions.sol"],
    "convert": ["convert", "m.lp", "out.mps"],
    "relax": ["relax", "conflict.lp", "-o", "out.lp"],
    "iis": ["iis", "conflict.lp", "-o", "out.lp"],
    "batch": ["batch", "m.lp"],
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.lp").write_text(MODEL.format(""))
    Path("conflict.lp").write_text(MODEL.format(" c: x >= 5\n"))
    Path("fractions.sol").write_text("x 3\ny 1.5\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_refuses_them_by_name_unless_asked(invoke, command):
    run = invoke(*COMMANDS[command])
    assert (run.exit_code, list(Path().glob("out.*"))) == (2, [])
    assert "columns 'x' and 'y' are integer" in run.stderr
    assert FLAG in run.stderr
    run = invoke(*COMMANDS[command], FLAG)
    assert run.exit_code == 0
    assert "relaxed" in (run.stderr if command == "batch" else run.stdout).lower()


@pytest.mark.parametrize("command", ["solve", "check", "relax", "iis"])
def test_the_json_counts_them(invoke, command):
    run = invoke(*COMMANDS[command], FLAG, "--json")
    assert json.loads(run.stdout)["relaxed_integers"] == 2


def test_info_needs_no_flag(invoke):
    assert "2 integer columns" in invoke("info", "m.lp").stdout


@pytest.mark.parametrize("name", ["out.sol", "out.json", "out.csv"])
def test_a_solution_file_is_marked_and_reads_back(invoke, name):
    invoke("solve", "m.lp", FLAG, "-o", name)
    assert "relaxed" in Path(name).read_text()
    run = invoke("check", "m.lp", name, FLAG, "--json")
    assert (run.exit_code, json.loads(run.stdout)["objective"]) == (0, pytest.approx(21))


def test_the_solution_file_of_a_continuous_model_has_no_mark():
    result = pdq.solve(pdq.Model(c=[1], col_lower=1))
    for name in ("out.sol", "out.csv"):
        result.write(name)
        assert "relaxed" not in Path(name).read_text()


@pytest.mark.parametrize("output", ["results.jsonl", "results.csv"])
def test_a_relaxed_row_of_a_batch_answers_only_a_batch_that_asks_for_it(invoke, output):
    assert invoke("batch", "m.lp", FLAG, "-o", output).exit_code == 0
    assert invoke("batch", "m.lp", "-o", output).exit_code == 2
    assert "skipping 1" in invoke("batch", "m.lp", FLAG, "-o", output).stderr
    if output.endswith(".csv"):
        assert next(csv.DictReader(Path(output).read_text().split("\n")))["relaxed_integers"] == "2"


def test_python_refuses_them_too_and_each_result_has_the_mark():
    with pytest.raises(pdq.ReadError, match="relax_integers=True"):
        pdq.read("m.lp")
    assert isinstance(pdq.solve_many(["m.lp"])[0], pdq.ReadError)
    model = pdq.read("m.lp", relax_integers=True)
    many = pdq.solve_many(["m.lp"], relax_integers=True)
    for result in (pdq.solve(model), pdq.Solver(model).solve(), *many):
        assert (result.objective, result.relaxed_integers) == (pytest.approx(21), 2)
        assert "relaxed" in repr(result)


@pytest.mark.parametrize(
    "files",
    [
        {"core": CORE.replace(" UP bnd", " UI bnd")},
        {"sections": INDEP + " UI bnd last 9 three 1\n"},
        {"sections": INDEP + " BV bnd last three 1\n"},
    ],
)
def test_a_stochastic_program_is_refused_whichever_file_has_them(invoke, tmp_path, files):
    stoch = write_program(tmp_path, **files)
    sampling = {"samples": 4, "replications": 2}
    for read in (pdq.read, pdq.read_smps, lambda it: pdq.estimate(it, **sampling)):
        with pytest.raises(pdq.ReadError, match="column 'last' is integer"):
            read(stoch)
    assert pdq.read_smps(stoch, relax_integers=True).relaxed_integers == 1
    replicated = ["solve", stoch, "--samples", 4, "--replications", 2]
    assert invoke(*replicated).exit_code == 2
    assert "Relaxed" in invoke(*replicated, FLAG).stdout
