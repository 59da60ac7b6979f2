import json

import pytest

import pdq


@pytest.fixture
def short(tmp_path):
    names = {"row_names": ["order\x1b[2J", "idle"], "col_names": ["x", "y", "z"]}
    A = [[1, 2, 0], [0, 1, 1]]
    model = pdq.Model(c=[1, 1, 1], A=A, row_lower=[9, 0], col_upper=[2, 3, 7], **names)
    with pytest.warns(UserWarning, match="order"):
        model.write(tmp_path / "short.mps")
    return tmp_path / "short.mps"


@pytest.mark.parametrize("name", ["conflict.lp", "conflict.mps.gz"])
def test_the_conflict_is_shown_and_written(invoke, short, tmp_path, name):
    run = invoke("iis", short, "-o", tmp_path / name)
    assert run.exit_code == 0
    assert "1 row and 2 bounds" in run.stdout
    assert ": x + 2 y >= 9\n" in run.stdout
    assert "  y <= 3\n" in run.stdout
    written = pdq.read(tmp_path / name)
    assert (written.A.shape, pdq.solve(written).status) == ((1, 2), "infeasible")


def test_json_lists_the_members(invoke, short):
    document = json.loads(invoke("iis", short, "--json").stdout)
    assert (document["status"], document["irreducible"]) == ("infeasible", True)
    assert [(row["index"], row["side"], row["bound"]) for row in document["rows"]] == [
        (0, "lower", 9)
    ]
    assert document["bounds"][1] == {"index": 1, "name": "y", "side": "upper", "bound": 3}


def test_with_no_proof_nothing_is_written(invoke, short, tmp_path):
    run = invoke("iis", short, "--time-limit", 0, "-o", tmp_path / "none.lp")
    assert (run.exit_code, (tmp_path / "none.lp").exists()) == (5, False)
    assert "not proved infeasible" in run.stdout


def test_a_feasible_model_is_an_error(invoke, example):
    run = invoke("iis", example)
    assert (run.exit_code, "the model is feasible" in run.stderr) == (2, True)


def test_an_infeasible_solve_points_to_the_command(invoke, short):
    assert "'pdq iis'" in invoke("solve", short).stdout
