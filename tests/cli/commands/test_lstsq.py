import json
from pathlib import Path

import numpy as np
import pytest

from pdq._io.arrays import write_array
from pdq._io.matrix_market import read_matrix


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_array("A.mtx", np.array([[1.0, 0], [0, 1], [0, 0]]))
    write_array("b.mtx", np.array([[2.0], [-4], [3]]))
    write_array("two.mtx", np.array([[2.0, 1], [-4, 5], [0, 0]]))
    write_array("bound.mtx", np.array([[1.0], [-5]]))


@pytest.mark.parametrize(
    ("arguments", "x"),
    [
        (["b.mtx"], [[2], [-4]]),
        (["b.mtx", "--delta", 1, "--system", "augmented"], [[1], [-2]]),
        (["b.mtx", "--lower", -1, "--upper", "inf"], [[2], [-1]]),
        (["b.mtx", "--upper", "bound.mtx"], [[1], [-5]]),
        (["two.mtx", "--min-length"], [[2, 1], [-4, 5]]),
    ],
)
def test_writes_the_solution(invoke, arguments, x):
    result = invoke("lstsq", "A.mtx", *arguments, "--output", "x.mtx")
    assert result.exit_code == 0
    assert "optimal" in result.stdout
    np.testing.assert_allclose(read_matrix("x.mtx").toarray(), x, rtol=1e-14)


def test_incompatible_equations_in_json(invoke, strict_json):
    result = invoke("lstsq", "A.mtx", "b.mtx", "--min-length", "--json")
    document = strict_json(result.stdout)
    assert (result.exit_code, document["status"]) == (5, "inaccurate")
    assert document["residual_norm"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.mtx"], "missing.mtx: cannot be read"),
        (["bound.mtx"], "A.mtx has 3 rows, but bound.mtx has 2"),
        (["b.mtx", "--lower", "b.mtx"], "2 bounds are needed"),
        (["b.mtx", "--lower", 2, "--upper", 1], "above its upper bound"),
        (["b.mtx", "--lower", 0, "--min-length"], "cannot be combined"),
    ],
)
def test_bad_input_writes_nothing(invoke, tmp_path, arguments, message):
    result = invoke("lstsq", "A.mtx", *arguments, "--output", "x.mtx")
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "x.mtx").exists()


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("x.csv", lambda name: np.loadtxt(name, delimiter=",")),
        ("x.CSV.gz", lambda name: np.loadtxt(name, delimiter=",")),
        ("x.tsv", np.loadtxt),
        ("x.npy", np.load),
        ("x.json", lambda name: json.loads(Path(name).read_text())["x"]),
        ("x.txt", lambda name: read_matrix(name).toarray().squeeze()),
    ],
)
@pytest.mark.parametrize(("sides", "x"), [("b.mtx", [2, -4]), ("two.mtx", [[2, 1], [-4, 5]])])
def test_the_output_is_what_its_name_says(invoke, name, read, sides, x):
    assert invoke("lstsq", "A.mtx", sides, "-o", name).exit_code == 0
    np.testing.assert_allclose(read(name), np.array(x, float), rtol=1e-14, strict=True)


def test_a_format_that_is_not_written_is_refused(invoke):
    result = invoke("lstsq", "A.mtx", "b.mtx", "-o", "x.xlsx")
    assert (result.exit_code, "not .xlsx" in result.stderr) == (2, True)


def test_short_files_cannot_ask_for_gigabytes(invoke):
    for name, columns in (("A.mtx", 1), ("b.mtx", 100)):
        banner = "%%MatrixMarket matrix coordinate real general"
        Path(name).write_text(f"{banner}\n1000000 {columns} 1\n1 1 1\n")
    result = invoke("lstsq", "A.mtx", "b.mtx")
    assert (result.exit_code, "the limit for so few entries" in result.stderr) == (2, True)
