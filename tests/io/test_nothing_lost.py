"""Parts of a model file that a solve or a copy could pass over."""

import pickle

import numpy as np
import pytest
from smps_files import CORE, write_program

import pdq

INF = np.inf
HEAD = "NAME m\nROWS\n N cost\n N emissions\n L cap\nCOLUMNS\n"
COLUMNS = " x cost -1 cap 1\n x emissions 7\n y cost -2 cap 1\n y emissions 0.5\n z cap 1\n"
MPS = HEAD + COLUMNS + "RHS\n rhs cap 10 emissions -3\n rhs cost 2\n{}ENDATA\n"
LP = "Minimize\n x + y\nSubject To\n a: x + y >= 1\nEnd\n"


@pytest.mark.parametrize(
    ("records", "upper", "integers", "words"),
    [
        ("UP a x 1|UP b y 2|UP a z 3", [1, 2, 3], 0, "'b' is read as well"),
        ("UP a x 1|UI b y 2", [1, 2, INF], 1, "'b' is read as well"),
        ("UP a x 1|UI b y 2|UP b x 5", [1, INF, INF], 0, "'b' is ignored"),
        ("UP a x 1|UP b y 2|LO a y 1", [1, INF, INF], 0, "'b' is ignored"),
        ("UP a x 1|UP b y 2|UP c y 3", [1, INF, INF], 0, "'b' is ignored"),
    ],
)
def test_bounds_sets_are_one_unless_they_share_a_column(load, records, upper, integers, words):
    file = load(MPS.format("BOUNDS\n " + records.replace("|", "\n ") + "\n"))
    assert (file.model.col_upper.tolist(), file.model.relaxed_integers) == (upper, integers)
    assert [words in warning for warning in file.warnings] == [True]


@pytest.mark.parametrize(
    "text",
    [
        *(MPS.format("") + more for more in (" UP b x 4\n", "BOUNDS\n", " z cap 2\n", HEAD)),
        *(
            LP + more
            for more in ("Bounds\n", "b: x <= 4\n", "b: x = 4\n", "ok\n1 <= x\n", "x free")
        ),
    ],
)
def test_more_of_the_model_after_its_end_is_refused(load, text):
    with pytest.raises(pdq.ReadError, match=r"line \d+: .* comes after E"):
        load(text)


def test_a_remark_after_the_end_is_not(load):
    remark = "Solved in 2024: the best is x = 1, <see the report>\n\\ b: x <= 4\n"
    assert load(LP + remark).model.A.shape == (1, 2)


def by_emissions(path):
    """The model of a copy, with its other N row as the objective."""
    path.write_text(path.read_text().replace("ROWS\n", "OBJNAME\n emissions\nROWS\n"))
    return pdq.read(path)


@pytest.mark.parametrize("portable", [False, True])
def test_a_copy_keeps_another_n_row(load, tmp_path, assert_same, read_with_highs, portable):
    model, copy = pickle.loads(pickle.dumps(load(MPS.format("")).model)), tmp_path / "copy.mps"
    model.write(copy, portable=portable)
    assert_same(pdq.read(copy), model)
    assert read_with_highs(copy).c[:3].tolist() == [-1, -2, 0]
    assert " N  cost\n" in copy.read_text()
    other = by_emissions(copy)
    assert (other.c[:3].tolist(), other.offset) == ([7, 0.5, 0], 3)


def test_in_lp_format_it_is_a_row_without_bounds(load, tmp_path):
    load(MPS.format("")).model.write(copy := tmp_path / "copy.lp", portable=True)
    model = pdq.read(copy)
    assert (model.row_names, model.A[[1]].toarray().tolist()) == (
        ["cap", "emissions"],
        [[7, 0.5, 0]],
    )
    assert (model.row_lower[1], model.row_upper[1]) == (-INF, INF)
    assert "emissions has the constant +3" in copy.read_text()


def test_it_follows_the_edits_of_a_solver(load, tmp_path):
    solver = pdq.Solver(load(MPS.format("")).model)
    solver.delete_columns("x")
    solver.add_columns([1], c=4, col_names=["w"])
    solver.model.write(copy := tmp_path / "copy.mps")
    assert by_emissions(copy).c.tolist() == [0.5, 0, 0]


def test_in_an_equivalent_it_is_the_expected_value(tmp_path):
    core = CORE.replace(" L  limit", " N  emissions\n L  limit").replace(
        "    more      late      1\n", "    more      late      1\n    more      emissions 8\n"
    )
    blocks = (
        "BLOCKS DISCRETE\n BL b two 0.25\n buy emissions 4\n rhs emissions -8\n"
        " BL b two 0.75\n buy emissions 12\n rhs emissions 0\n"
    )
    pdq.read(write_program(tmp_path, blocks, core)).write(copy := tmp_path / "copy.mps")
    other = by_emissions(copy)
    assert (other.c.tolist(), other.offset) == ([10, 2, 6, 0, 0], 2)
