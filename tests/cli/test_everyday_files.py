"""One small plan as it is pasted, typed, or written by other programs."""

import csv
import json
from pathlib import Path

import pytest

FILES = Path(__file__).with_name("files")


@pytest.fixture
def solve(invoke):
    return lambda name, *options: json.loads(invoke("solve", name, "--json", *options).stdout)


@pytest.mark.parametrize(
    ("name", "objective", "warning"),
    [
        ("plan.lp", 59817, None),
        ("plan.mps", 59817, None),
        ("subject_to_colon.lp", 59817, None),
        ("nbsp_coef.lp", 59817, "U+00A0"),
        ("nbsp_indent.lp", 59817, "U+00A0"),
        ("nbsp_name.mps", 59817, "U+00A0"),
        ("times.lp", 59817, "U+00D7"),
        ("zwsp.lp", 59817, "U+200B"),
        ("typo_bound.lp", 82712.709375, "'tabels' appears only in Bounds"),
        ("bound_sets.mps", 33793.375, "'BND2' is read as well"),
        ("ortools_unused.mps", 37.75, "appears only in BOUNDS"),
        ("ortools_no_lower.lp", None, "negative upper bound"),
        ("lp_solve_max.mps", 11, "origsense"),
        ("infeasible.lp", None, None),
    ],
)
def test_a_model_is_solved(solve, name, objective, warning):
    document = solve(FILES / name)
    assert document["objective"] == pytest.approx(objective)
    assert warning in document["warnings"][0] if warning else not document["warnings"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("uminus_tight.lp", "U+2212"),
        ("paren.lp", "(chairs"),
        ("slash2.lp", "/0.4"),
    ],
)
def test_arithmetic_is_refused(invoke, name, cause):
    run = invoke("solve", FILES / name)
    assert (run.exit_code, cause in run.stderr, ", line " in run.stderr) == (2, True, True)


@pytest.mark.parametrize(
    "name",
    [
        "highs_sparse.sol",
        "highs_pretty.sol",
        "variable_value.csv",
        "decimal_comma.csv",
        "title_with_year.csv",
    ],
)
def test_a_solution_passes(invoke, name):
    run = invoke("check", FILES / "plan.mps", FILES / name, "--json")
    assert (run.exit_code, json.loads(run.stdout)["objective"]) == (0, pytest.approx(59817))


@pytest.mark.parametrize("options", [[], ["--no-presolve"]])
def test_an_infeasible_model_has_a_shortfall_and_no_objective(solve, tmp_path, options):
    for name in ("answer.json", "answer.csv"):
        document = solve(FILES / "infeasible.lp", "-o", tmp_path / name, *options)
    assert "fall short by a total of 20 or more" in document["message"]
    assert json.loads((tmp_path / "answer.json").read_text())["objective"] is None
    assert next(csv.DictReader((tmp_path / "answer.csv").read_text().splitlines()))["value"] == ""


@pytest.mark.parametrize(
    ("name", "target", "options", "objective", "warns"),
    [
        ("constant.mps", "copy.lp", [], -37.75, False),
        ("constant.mps", "copy.mps", ["--minimize"], -37.75, False),
        ("maximize.mps", "copy.lp", [], 37.75, False),
        ("maximize.mps", "copy.mps", [], 37.75, True),
        ("maximize.mps", "copy.mps", ["--minimize"], -37.75, False),
    ],
)
def test_convert(invoke, solve, tmp_path, name, target, options, objective, warns):
    run = invoke("convert", FILES / name, tmp_path / target, *options)
    assert ("Clp and CBC would minimize" in run.stderr) == warns
    assert solve(tmp_path / target)["objective"] == pytest.approx(objective)


@pytest.mark.parametrize("target", ["copy.mps", "copy.lp"])
def test_convert_keeps_a_second_n_row(invoke, solve, tmp_path, target):
    source, copy = tmp_path / "two.mps", tmp_path / target
    rows = "NAME two\nROWS\n N cost\n N emissions\n G need\n"
    source.write_text(f"{rows}COLUMNS\n x cost 2 emissions 7\n x need 1\nRHS\n b need 3\nENDATA\n")
    assert invoke("convert", source, copy).exit_code == 0
    kept = ["x emissions 7", "emissions: +7 x"][target.endswith(".lp")]
    assert kept in " ".join(copy.read_text().split())
    assert solve(copy)["objective"] == pytest.approx(6)


def test_a_batch_shows_the_readers_warnings(invoke, tmp_path):
    run = invoke("batch", FILES / "lp_solve_max.mps", "-o", tmp_path / "results.jsonl")
    assert "optimal, 11" in run.stderr
    assert "warning: " in run.stderr


def test_millions_of_empty_right_hand_sides_are_refused(invoke):
    run = invoke("lstsq", FILES / "A.mtx", FILES / "many_rhs.mtx")
    assert (run.exit_code, "right-hand sides without entries" in run.stderr) == (2, True)
