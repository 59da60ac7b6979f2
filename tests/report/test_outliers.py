import json

import numpy as np
import pytest
from click.testing import CliRunner

import pdq
from generators import planting
from pdq._cli import main
from pdq._report.outliers import find_outliers

DIRTY = pdq.Model(
    c=[3, 2, 1e13],
    A=[[1, 0.1 + 0.2 - 0.3, 1], [4, 5, -1e9], [1, 1, 1]],
    row_lower=[2, -np.inf, 1e12],
    row_upper=[7, 0, 1e12],
    col_upper=[9, 1.7e9, np.inf],
    row_names=["mix", "switch", "budget"],
    col_names=["x", "time", "slack"],
)
LINES = [
    "far above the rest of the matrix (1 to 5): -1e+09 (row 'switch', column 'slack')",
    "far below the rest of the matrix (1 to 5): 5.55e-17 (row 'mix', column 'time')",
    "far above the rest of the objective (2 to 3): 1e+13 (column 'slack')",
    "far above the rest of the bounds (2 to 9): 1e+12 (row 'budget'), 1.7e+09 (column 'time')",
]


def test_each_outlier_is_named_once_with_its_place():
    assert list(map(str, find_outliers(DIRTY))) == LINES


@pytest.mark.parametrize("c", [[], [0.0], [1e-18, 5e-18], 10.0 ** np.arange(-9, 12, 2)])
def test_numbers_without_a_gap_have_no_outliers(c):
    assert find_outliers(pdq.Model(c=c)) == []


def test_penalties_are_the_outliers_even_when_they_are_the_many():
    (found,) = find_outliers(pdq.Model(c=[2] + [1e15] * 9))
    assert str(found).endswith("1e+15 (column 3), and 6 more")


def test_a_missing_answer_names_them_and_an_ordinary_limit_does_not():
    assert all(line in pdq.solve(DIRTY, time_limit=0).message for line in LINES)
    plain = pdq.solve(planting.with_optimum(0)[0], time_limit=0)
    assert plain.message == "the time limit was reached"


def test_the_log_starts_with_the_ranges(capsys):
    pdq.solve(DIRTY, verbose=True)
    first, *others = capsys.readouterr().err.splitlines()
    assert first.startswith("Magnitudes: matrix 6e-17 to 1e+09, objective 2e+00 to 1e+13, row ")
    assert [line.strip() for line in others[:4]] == LINES


def test_the_commands_show_them(tmp_path):
    DIRTY.write(path := str(tmp_path / "dirty.mps"))
    run = CliRunner().invoke
    for text in (run(main, ["info", path]).stdout, run(main, ["solve", path]).stderr):
        assert all(line in text for line in LINES)
    assert run(main, ["solve", "--quiet", path]).stderr == ""
    outliers = json.loads(run(main, ["info", "--json", path]).stdout)["outliers"]
    assert outliers[2]["farthest"] == [{"place": "column 'slack'", "value": 1e13}]
