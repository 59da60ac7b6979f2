import gzip

import pytest
from support import run_program

import pdq
from generators import planting

PLAN = pdq.Model(
    c=[3, 2, 1],
    A=[[1, 1, 1], [1, 0, 0]],
    row_upper=[4, 9],
    col_upper=3,
    maximize=True,
    row_names=["cap", "idle"],
    col_names=["x", "y", "z"],
)


def steps_from(model, path):
    solver = pdq.Solver(model, crossover=True)
    solver.set_basis(path)
    result = solver.solve()
    assert result.status == "optimal"
    return result.iterations + result.crossover_pivots


@pytest.mark.parametrize("stem", [None, "x", "a b ", "a rather long name ", "é$", "1e", "* "])
@pytest.mark.parametrize("name", ["m.bas", "m.bas.xz"])
def test_a_written_basis_reads_back_whatever_the_names(tmp_path, stem, name):
    model = planting.with_optimum(3, 30, 45)[0]
    if stem is not None:
        model.col_names, model.row_names = ([f"{stem}{k}" for k in range(n)] for n in (45, 30))
    pdq.solve(model, crossover=True).write_basis(tmp_path / name)
    assert steps_from(model, tmp_path / name) == 0


@pytest.mark.parametrize("style", [1, 2])
def test_clps_basis_needs_no_pivot(tmp_path, style):
    model = planting.with_optimum(3, 30, 45)[0]
    model.write(tmp_path / "m.mps")
    written = ["-outputFormat", style, "-basisOut", tmp_path / "m.bas"]
    run_program("clp", tmp_path / "m.mps", "-presolve", "off", "-dualS", *written)
    assert steps_from(model, tmp_path / "m.bas") == 0


@pytest.mark.parametrize(
    "content",
    [
        b"NAME\n UL x\n XU y cap\n LL z\nENDATA",
        b"* a comment\r\nNAME plan VALUES\r\n\r\n ul x _dummy_ 3.\r\nXU\ty\tcap\t1.0\r\nendata\r\n",
        " UL x\n XU y cap\nENDATA\nanything\n".encode("utf-16"),
        gzip.compress(b"\xef\xbb\xbfNAME\n UL x 3\n XU y cap\nENDATA\n", mtime=0),
    ],
)
def test_other_spellings(tmp_path, content):
    (tmp_path / "m.bas").write_bytes(content)
    assert steps_from(PLAN, tmp_path / "m.bas") == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "the file is empty"),
        ("NAME\n XU y cap\n", "line 2: the file is cut off"),
        ("NAME\n XU w cap\nENDATA", "line 2: the model has no column 'w'"),
        ("NAME\n XU y caps\nENDATA", "no row 'caps'; did you mean 'cap'"),
        ("NAME\n XU y\nENDATA", "a column's and a row's name after XU"),
        ("NAME\n XU y cap more words\nENDATA", "line 2"),
        ("NAME\n UL\nENDATA", "and then a column's name"),
        (
            "NAME\n XU y cap\n XL x cap\nENDATA",
            "line 3: row 'cap' already has a status, from line 2",
        ),
        ("NAME\nROWS\n N cost\n", "line 2: expected one of XU"),
        ("HiGHS_basis_file v2\nValid\n", "HiGHS's own basis format"),
    ],
)
def test_faults_name_the_line(tmp_path, text, words):
    (tmp_path / "m.bas").write_text(text)
    with pytest.raises(pdq.ReadError, match=words):
        steps_from(PLAN, tmp_path / "m.bas")
