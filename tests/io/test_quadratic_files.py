"""QPS and the brackets of LP format, read and written."""

import highspy
import numpy as np
import pytest

import pdq
from benchmarks.statuses import quadratic_trial

Q = [[2, -1], [-1, 4]]
HEAD = "NAME demo\nROWS\n N cost\n L cap\nCOLUMNS\n x cost 1 cap 2\n y cost 3 cap 4\n"
TRIANGLE = " x x 2\n x y -1\n y y 4\n"


@pytest.mark.parametrize(
    "tail",
    [
        f"QUADOBJ\n{TRIANGLE}",
        f"quadobj\n{TRIANGLE}BOUNDS\n UP b x 4\n",
        "QUADOBJ\n x x 2\n y x -1 y 4 $ two pairs\n",
        f"QSECTION cost\n{TRIANGLE}",
        f"QSECTION\n{TRIANGLE}",
        f"QMATRIX\n{TRIANGLE} y x -1\n",
        f"ENDATA\nNAME demo\nQMATRIX\n{TRIANGLE} y x -1\n",
    ],
)
def test_each_section_gives_the_same_matrix(load, tail):
    file = load(f"{HEAD}{tail}ENDATA\n")
    assert (file.model.Q.toarray().tolist(), file.warnings) == (Q, [])


def test_repeated_entries_are_summed_with_a_warning(load):
    file = load(f"{HEAD}QUADOBJ\n x x 1\n x x 2\nENDATA\n")
    assert file.model.Q[0, 0] == 3
    assert "line 10: the repeated entries of column 'x' with column 'x'" in file.warnings[0]


def test_a_column_that_opens_with_a_dollar_is_no_comment(load):
    file = load(f"{HEAD} $z cap 1\nQUADOBJ\n $z $z 5\n x $z 1 $ a comment\nENDATA\n")
    assert file.model.Q.toarray()[2].tolist() == [1, 0, 5]


@pytest.mark.parametrize("tail", ["QUADOBJ\n", "QMATRIX\n x y 0\n"])
def test_a_section_without_nonzeros_leaves_an_lp(load, tail):
    assert load(f"{HEAD}{tail}ENDATA\n").model.Q is None


@pytest.mark.parametrize(
    ("tail", "words"),
    [
        (f"QMATRIX\n{TRIANGLE}", "line 10: QMATRIX is not symmetric: 'x' with 'y' .* one triangle"),
        (f"QMATRIX\n{TRIANGLE} y x -2\n", "line 12: QMATRIX is not symmetric.* -1.0$"),
        (f"QUADOBJ\n{TRIANGLE} y x -1\n", "line 12: QUADOBJ lists one triangle"),
        ("QUADOBJ\n x z 1\n", "line 9: column 'z' is not declared"),
        ("QUADOBJ\n cost x 1\n", "line 9: column 'cost' is not declared"),
        ("QUADOBJ\n x x\n", "line 9: expected two columns and a value"),
        ("QUADOBJ\n x x 1,5\n", "line 9: '1,5' is not a number"),
        ("QUADOBJ\n x x inf\n", "line 9: .* not finite"),
        ("QUADOBJ x x 1\n", "line 8: .* is not an MPS section header"),
        ("QSECTION cap\n x x 1\n", "line 8: quadratic constraints"),
        ("QSECTION cost\n x x 1\nQSECTION cap\n", "line 10: quadratic constraints"),
        ("QUADOBJ\n x x 1\nQMATRIX\n", "line 10: line 8 has opened"),
        (f"ENDATA\n{HEAD}QUADOBJ\n x x 1\n", "line 10: .* after ENDATA"),
        ("ENDATA\nPart two\nQUADOBJ\n x x 1\n", "line 10: .* another model"),
    ],
)
def test_a_fault_in_a_section_is_named_with_its_line(load, tail, words):
    with pytest.raises(pdq.ReadError, match=words):
        load(f"{HEAD}{tail}ENDATA\n")


@pytest.mark.parametrize(
    "objective",
    [
        "x + 3 y + [ 2 x ^ 2 - 2 x * y + 4 y ^ 2 ] / 2",
        "x+3y+[2x^2+4y^2-2x*y]/2",
        "[ 2 x * x - y * x - x * y ]/2 + x + 3 y - [ -4 * y ^2.0 ] / 2",
        "x + 3 y + [\n+2 x\n^\n2 \\ a comment\n-2 x *\ny + 4 y^2\n]\n/\n2 + [ ] / 2",
    ],
)
def test_each_way_to_write_brackets_gives_the_same_matrix(load, objective):
    file = load(f"min\n obj: {objective}\nst\n x + y >= 1\nend\n")
    assert (file.model.Q.toarray().tolist(), file.model.c.tolist()) == (Q, [1, 3])
    assert file.warnings == []


def test_names_may_have_brackets_of_their_own(load):
    model = load("min\n [ x[0]^2 + x[0] * x[1]]/2 + 7\nend\n").model
    assert (model.col_names, model.offset, model.Q[0, 1]) == (["x[0]", "x[1]"], 7, 0.5)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("[ x ^ 2 ]\nst\n x >= 1", r"line 3: .* do not end in \] / 2"),
        ("[ x ^ 2 ] + y", "line 2: expected / 2"),
        ("[ x ^ 2 ] / 4", "line 2: expected / 2"),
        ("[ x ^ 3 ] / 2", "line 2: expected the exponent 2"),
        ("[ x + y ^ 2 ] / 2", r"line 2: expected \^ 2 or \*"),
        ("[ x * y * z ] / 2", r"line 2: expected \+, - or \]"),
        ("[ x ^ 2 + ] / 2", "line 2: expected a square or a product"),
        ("[ inf x ^ 2 ] / 2", "line 2: .* infinite"),
        ("3 [ x ^ 2 ] / 2", r"line 2: expected \+ or - before the brackets"),
        ("[ x ^ 2 ] / 2 y", r"line 2: expected \+ or - between"),
        ("x ^ 2", "line 2: quadratic terms go in brackets"),
        ("x\nst\n c: [ x ^ 2 ] <= 1", "line 4: quadratic constraints"),
    ],
)
def test_a_fault_in_brackets_is_named_with_its_line(load, body, words):
    with pytest.raises(pdq.ReadError, match=words):
        load(f"min\n {body}\nend\n")


@pytest.mark.filterwarnings("ignore:.*(no MPS range|no quadratic objective|no maximization|GLPK)")
@pytest.mark.parametrize("name", ["model.qps.gz", "model.mps", "model.lp"])
@pytest.mark.parametrize("portable", [False, True])
def test_what_is_written_reads_back(tmp_path, name, portable):
    for model in (quadratic_trial(seed).model for seed in range(0, 24, 2)):
        model.write(tmp_path / name, portable=portable)
        copy = pdq.read(tmp_path / name)
        np.testing.assert_array_equal(copy.Q.toarray(), model.Q.toarray())
        assert (copy.c.tolist(), copy.offset) == (model.c.tolist(), model.offset)


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_highs_reads_what_is_written(tmp_path, name):
    model = pdq.Model(c=[3, 1], Q=-np.array(Q), A=[[1, 1]], row_upper=2, offset=5, maximize=True)
    model.write(tmp_path / name)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(pdq.solve(model).objective)
