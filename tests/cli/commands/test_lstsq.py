import numpy as np
import pytest

from pdq._io.matrix_market import read_matrix, write_array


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
