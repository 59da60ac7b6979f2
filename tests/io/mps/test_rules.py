"""One test for each rule in docs/formats.md."""

import gc
import re
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pdq
from pdq._io.mps.outline import Outline

INF = np.inf
ROWS = " N cost\n L cap\n"
COLUMNS = " x cost 1 cap 2\n y cost 3 cap 4\n"
INTEGER_X = " m 'MARKER' 'INTORG'\n x cap 2\n m 'MARKER' 'INTEND'\n y cap 4\n"


def mps(tail="", *, head="", rows=ROWS, columns=COLUMNS):
    """With the default parts, the tail starts on line 8."""
    return f"NAME demo\n{head}ROWS\n{rows}COLUMNS\n{columns}{tail}ENDATA\n"


def fixed(kind="", name="", key="", value="", second_key="", second_value=""):
    line = f" {kind:2} {name:8}  {key:8}  {value:>12}   {second_key:8}  {second_value:>12}"
    return line.rstrip() + "\n"


def row_bounds(file):
    return file.model.row_lower[0], file.model.row_upper[0]


def column_bounds(file):
    return file.model.col_lower[0], file.model.col_upper[0]


def only_warning(file):
    (warning,) = file.warnings
    return warning


def test_plain_model_without_rhs(load):
    file = load(mps())
    model = file.model
    assert (model.name, model.row_names, model.col_names) == ("demo", ["cap"], ["x", "y"])
    assert (model.c.tolist(), model.A.toarray().tolist()) == ([1, 3], [[2, 4]])
    assert (row_bounds(file), column_bounds(file)) == ((-INF, 0), (0, INF))
    assert (file.warnings, file.model.relaxed_integers) == ([], 0)


@pytest.mark.parametrize(
    ("rows", "columns", "shape"),
    [("", "", (0, 0)), (ROWS, "", (1, 0)), (" N cost\n", " x cost 1\n", (0, 1))],
)
def test_no_rows_or_no_columns(load, rows, columns, shape):
    assert load(mps(rows=rows, columns=columns)).model.A.shape == shape


def test_no_objective_row(load):
    assert load(mps(rows=" L cap\n", columns=" x cap 1\n")).model.c.tolist() == [0]


def test_keywords_in_any_case_and_names_in_their_own(load):
    columns = " m 'marker' 'intorg'\n x Cap 1 cap 2\n"
    text = mps("bounds\n up b x 4\n", head="objsense\n max\n", rows=" l Cap\n g cap\n", columns="")
    model = load(text.replace("COLUMNS\n", "Columns\n" + columns).replace("ENDATA", "endata")).model
    assert (model.maximize, model.row_names, model.col_upper[0]) == (True, ["Cap", "cap"], 4)


def test_names_that_look_like_headers(load):
    file = load(mps("RHS first\n RHS cap 5\n", columns=" RHS cap 1\n ENDATA cap 2\n"))
    assert (file.model.col_names, row_bounds(file)) == (["RHS", "ENDATA"], (-INF, 5))


def test_comments(load, assert_same):
    rows = " N cost $ money\n* note\n$ note\n L cap *note\n  $ note\n"
    columns = " x cost 1 cap 2 * a b c\n x $cap 9\n y cost 3 $ cap 9\n y cap 4 * cap 9\n"
    tail = "RHS * none\n b cap 5 *note\n b $cap 1\nBOUNDS $ a b\n FR x * note\n UP y 2 $ note\n"
    clean = mps("RHS\n b cap 5\nBOUNDS\n FR b x\n UP b y 2\n")
    assert_same(load(mps(tail, rows=rows, columns=columns)).model, load(clean).model)


@pytest.mark.parametrize("row", ["cap", "my cap"])
def test_a_column_may_open_with_a_dollar(load, row):
    columns = fixed("", "$x", "cost", "1", row, "2") + "    $not an entry\n"
    tail = "BOUNDS\n" + fixed("UP", "b", "$x", "4", "$ note")
    file = load(mps(tail, rows=fixed("N", "cost") + fixed("L", row), columns=columns))
    assert (file.model.col_names, column_bounds(file)) == (["$x"], (0, 4))
    assert "line 6: '$x' is read as a column" in only_warning(file)


def test_a_declared_name_may_open_with_a_star(load):
    text = mps("BOUNDS\n UP b *x 4\n", rows=" N *OBJ*\n L cap\n", columns=" *x cap 2 *OBJ* 7\n")
    model = load(text).model
    assert (model.c[0], model.col_upper[0]) == (7, 4)


@pytest.mark.parametrize(
    ("kind", "rhs", "width", "bounds"),
    [
        ("G", 5, 2, (5, 7)),
        ("G", 5, -2, (5, 7)),
        ("L", 5, 2, (3, 5)),
        ("L", 5, -2, (3, 5)),
        ("E", 5, 2, (5, 7)),
        ("E", 5, -2, (3, 5)),
        ("E", 5, 0, (5, 5)),
        ("L", 5, 0, (5, 5)),
        ("G", -1e6, 1e20, (-1e6, INF)),
    ],
)
def test_ranges(load, kind, rhs, width, bounds):
    tail = f"RANGES\n r cap {width}\nRHS\n b cap {rhs}\n"
    assert row_bounds(load(mps(tail, rows=f" N cost\n {kind} cap\n"))) == bounds


def test_range_on_the_objective(load):
    assert "N row 'cost' is ignored" in only_warning(load(mps("RANGES\n r cost 1\n")))


def test_objective_constant(load):
    assert load(mps("RHS\n b cost 2.5\n")).model.offset == -2.5


@pytest.mark.parametrize("sense", ["MAX", "MAXIMIZE", "MIN", "Minimize"])
@pytest.mark.parametrize("gap", [" ", "\n    ", "\n"])
def test_objsense(load, sense, gap):
    assert load(mps(head=f"OBJSENSE{gap}{sense}\n")).model.maximize == sense.startswith("MAX")


def test_sense_comment(load):
    file = load("*SENSE:Maximize\n" + mps())
    assert file.model.maximize
    assert "line 1: maximizing" in only_warning(file)
    for text in ("*SENSE:Minimize\n" + mps(), "*SENSE:Maximize\n" + mps(head="OBJSENSE MIN\n")):
        file = load(text)
        assert (file.model.maximize, file.warnings) == (False, [])


@pytest.mark.parametrize(
    ("head", "cost", "offset"),
    [("", 1, -5), ("OBJNAME other\n", 7, -6), ("OBJNAME\n other\n", 7, -6)],
)
def test_several_n_rows(load, head, cost, offset):
    tail = " x other 7\nRHS\n b cost 5 other 6\n"
    model = load(mps(tail, head=head, rows=ROWS + " N other\n")).model
    assert (model.c[0], model.offset, model.row_names) == (cost, offset, ["cap"])


def test_only_the_first_set_counts(load):
    file = load(
        mps(
            "RHS\n a cap 5\n b cap 6\n c cap 7\n a cost 1\nRANGES\n b cap 1\n a cap 2\n"
            "BOUNDS\n UP c x 3\n BV a x\n LO c x 1\n"
        )
    )
    assert (row_bounds(file), column_bounds(file), file.model.offset) == ((4, 5), (1, 3), -1)
    assert len(file.warnings) == 3
    assert file.warnings[0].endswith(
        "line 10: only the first RHS set is read, so 'b' is ignored (and 1 more like it)"
    )


def test_absent_set_names(load):
    file = load(mps("RHS\n cap 5 cost 1\nRANGES\n cap 1\nBOUNDS\n MI x\n UP x 3\n FR y 0\n"))
    assert (row_bounds(file), column_bounds(file)) == ((4, 5), (-INF, 3))
    assert file.model.col_lower[1] == -INF


@pytest.mark.parametrize("records", [" FR 1 2\n", " FR b 2\n", " UP 1 inf\n FR 2 1\n"])
def test_numbers_as_column_names(load, records):
    model = load(mps("BOUNDS\n" + records, columns=" 1 cap 1\n 2 cap 1\n")).model
    assert model.col_lower.tolist() == [0, -INF]


@pytest.mark.parametrize(
    ("records", "bounds", "integers"),
    [
        ("LO b x -1", (-1, INF), 0),
        ("UP b x 0", (0, 0), 0),
        ("FX b x -2", (-2, -2), 0),
        ("UP b x 4\n MI b x", (-INF, 4), 0),
        ("MI b x 7", (-INF, INF), 0),
        ("UP b x 4\n PL b x 7", (0, INF), 0),
        ("UP b x 4\n FR b x", (-INF, INF), 0),
        ("UP b x -1\n LO b x 0", (0, -1), 0),
        ("LO b x -1e20\n UP b x Infinity", (-INF, INF), 0),
        ("LO b x -inf\n UP b x 1e30", (-INF, INF), 0),
        ("BV b x", (0, 1), 1),
        ("BV b x 5", (0, 1), 1),
        ("LI b x 2", (2, INF), 1),
        ("UI b x 9", (0, 9), 1),
    ],
)
def test_bounds(load, records, bounds, integers):
    file = load(mps(f"BOUNDS\n {records}\n"))
    assert column_bounds(file) == bounds
    assert (file.model.relaxed_integers, file.warnings) == (integers, [])


def test_negative_upper_bound(load):
    file = load(mps("BOUNDS\n UP b y -1\n UP b x -2\n"))
    assert column_bounds(file) == (-INF, -2)
    assert re.search(r"line 9: column 'y' has a negative .* 1 more", only_warning(file))


@pytest.mark.parametrize(
    ("tail", "bounds"),
    [("", (0, 1)), ("BOUNDS\n LO b x 0\n", (0, INF)), ("BOUNDS\n UP b x 5\n", (0, 5))],
)
def test_marked_integers(load, tail, bounds):
    file = load(mps(tail, columns=INTEGER_X))
    assert (column_bounds(file), file.model.col_upper[1]) == (bounds, INF)
    assert file.model.relaxed_integers == 1


def test_repeated_entries_are_summed(load):
    file = load(mps(" x cap 10 cost 10\n y cap -4\n"))
    assert (file.model.c.tolist(), file.model.A.data.tolist()) == ([11, 3], [12])
    assert re.search(r"line 8: .* 'x' in row 'cap' are summed \(and 2 more", only_warning(file))


def test_repeated_rhs(load):
    file = load(mps("RHS\n b cap 1\n b cap 2\n"))
    assert row_bounds(file) == (-INF, 2)
    assert "line 10: RHS gives row 'cap' twice" in only_warning(file)


def test_text_after_endata(load):
    assert "line 10: the text after ENDATA" in only_warning(
        load(mps() + "* fine\n Saved in 2024\n")
    )


@pytest.mark.parametrize("name", ["my cap", "grö ße", "a *b"])
def test_fixed_format(load, name):
    rows = fixed("N", "cost", "$ note") + fixed("L", name) + " G  low *a long note\n"
    columns = (
        fixed("", "m 1", "'MARKER'", "", "'INTORG'")
        + fixed("", "x 1", name, "2", "cost", "1")
        + fixed("", "", "low", "3", "* note")
        + fixed("", "x 1", "$cost", "3")
    )
    tail = "RHS\n" + fixed("", "set 1", "low", "1") + fixed("", "", name, "5")
    tail += "BOUNDS\n" + fixed("UP", "", "x 1", "4", "$ note")
    file = load(mps(tail, rows=rows, columns=columns))
    assert (file.model.row_names, file.model.col_names) == ([name, "low"], ["x 1"])
    assert (file.model.A.data.tolist(), file.model.c.tolist()) == ([2, 3], [1])
    assert (row_bounds(file), column_bounds(file)) == ((-INF, 5), (0, 4))


def test_a_file_that_fits_both_layouts_is_fixed(load):
    rows = fixed("L", "a") + fixed("L", "b")
    model = load(mps(rows=rows, columns=fixed("", "x a 1", "b", "2"))).model
    assert (model.col_names, model.A.nnz) == (["x a 1"], 1)


def test_layouts_that_failed_keep_nothing_alive(load):
    def outlines():
        return sum(type(each) is Outline for each in gc.get_objects())

    # All but the last line could be fixed.
    columns = fixed("", "x a 1", "b", "2") + " y b 3.000000000\n"
    text = mps(rows=fixed("L", "a") + fixed("L", "b"), columns=columns)
    gc.disable()
    try:
        before = outlines()
        assert load(text).model.col_names == ["x", "y"]
        assert outlines() == before
    finally:
        gc.enable()


def test_an_error_in_a_fixed_file_is_reported_as_such(load):
    with pytest.raises(pdq.ReadError, match="line 5: row 'my cop' is not declared"):
        load(mps(rows=fixed("L", "my cap"), columns=fixed("", "x", "my cop", "1")))


@pytest.mark.parametrize(
    "word",
    [
        *["1D2", "1d-2", "+1.", ".5", "-.5E+1", "007", "1e22", "1e23"],
        *["9007199254740993", "4.9e-324", "1e-99999999999"],
        "18446744073709551617",
        "2.2250738585072011e-308",
        pytest.param("9007199254740993." + "0" * 900 + "1", id="late tie-breaker"),
        pytest.param("0." + "0" * 2000 + "1e2001", id="many zeros"),
    ],
)
def test_numbers(load, word):
    model = load(mps(columns=f" x cost {word}\n")).model
    assert model.c[0] == float(word.lower().replace("d", "e"))


@given(st.lists(st.floats(-1e308, 1e308), min_size=1), st.sampled_from(["", ".6f", ".14e", ".25e"]))
def test_numbers_are_correctly_rounded(tmp_path_factory, values, style):
    words = [format(value, style) for value in values]
    path = tmp_path_factory.getbasetemp() / "numbers.mps"
    path.write_text(mps(columns="".join(f" x{j} cost {word}\n" for j, word in enumerate(words))))
    assert pdq.read(path).c.tolist() == list(map(float, words))


@pytest.mark.parametrize(
    "word", ["abc", "1,5", "nan", "1e", "1e+", ".", "-", "--1", "1.2.3", "0x10", "1_0", "e5", "1−1"]
)
def test_a_number_is_never_guessed(load, word):
    with pytest.raises(pdq.ReadError, match=re.escape(f"line 9: {word!r} is not a number")):
        load(mps(f"RHS\n b cap {word}\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mps(" z nope 1\n"), "line 8: row 'nope' is not declared"),
        (mps(" z cap\n"), "line 8: expected a column, then"),
        (mps(" z cap 1 cost 1 cap 1\n"), "line 8: expected a column, then"),
        (mps(" z cap inf\n"), "line 8: the coefficient 'inf' is not finite"),
        (mps(" z cap 1e308 cap 1e308\n"), "line 8: the sum of the entries of column 'z'"),
        (mps(" m 'MARKER' 'WHAT'\n"), "line 8: the marker"),
        (mps(" S1 m 'MARKER' 'SOSORG'\n"), "line 8: SOS constraints"),
        (mps("RHS\n b nope 1\n"), "line 9: row 'nope' is not declared"),
        (mps("RHS\n cap $5\n"), "line 9: expected a set name"),
        (mps("RHS\nRHS cap 1\n"), "line 9: 'RHS cap 1' is not an MPS section header"),
        (mps("RHS\n b cap -1e30\n"), "line 9: row 'cap' has an infinite right-hand side"),
        (mps("RHS\n b cost inf\n"), "line 9: the objective's constant"),
        (mps("BOUNDS\n UP b z 1\n"), "line 9: column 'z' is not declared"),
        (mps("BOUNDS\n UP b x\n"), "line 9: the bound on column 'x' has no value"),
        (mps("BOUNDS\n XX b x 1\n"), "line 9: the bound type 'XX' is unknown"),
        (mps("BOUNDS\n LO b x inf\n"), "line 9: column 'x' has an infinite bound"),
        (mps("BOUNDS\n SC b x 1\n"), "line 9: semi-continuous"),
        (mps("QCMATRIX cap\n"), "line 8: quadratic constraints"),
        (mps("SOS\n"), "line 8: SOS constraints"),
        (mps("CSECTION k 0 QUAD\n"), "line 8: cones"),
        (mps("INDICATORS\n"), "line 8: indicator constraints"),
        (mps(rows=ROWS + " G cap\n"), "line 5: row 'cap' is declared twice"),
        (mps(rows=" X cap\n"), "line 3: the row type 'X'"),
        (mps(head="OBJSENSE UP\n"), "line 2: OBJSENSE must be MAX or MIN"),
        (mps(head="OBJSENSE\n"), "line 3: OBJSENSE is not followed"),
        (mps(head="OBJNAME cap\n"), "line 2: OBJNAME gives 'cap'"),
        (mps(head=" x cap 1\n"), "line 2: expected an MPS section header"),
        (mps().removesuffix("ENDATA\n"), "line 7: the file ends before ENDATA"),
    ],
    ids=lambda text: text if text.startswith("line") else "",
)
def test_errors_name_file_line_and_cause(load, text, message):
    with pytest.raises(pdq.ReadError, match=re.escape(f"model.mps, {message}")):
        load(text)


def test_damage_gives_a_model_or_a_read_error(load):
    tail = "RHS\n b cap 5\nRANGES\n r cap 1\nBOUNDS\n UP b x 4\n MI b y\n"
    clean = np.frombuffer(mps(tail, columns=INTEGER_X).encode(), np.uint8)
    alphabet = np.frombuffer(b"  \n\t*$'-.1eNx\xc3\x80", np.uint8)
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(500):
        damaged = clean.copy()
        damaged[random.integers(len(clean), size=2)] = random.choice(alphabet, 2)
        try:
            outcomes.add(type(load(damaged.tobytes()).model))
        except pdq.ReadError as error:
            outcomes.add(type(error))
    assert outcomes == {pdq.Model, pdq.ReadError}


@pytest.mark.parametrize("cost", ["3.000000000000e+00", "-3.000000000000e0", "3"])
def test_every_version_of_pulp_maximizes_the_costs_that_the_user_gave(tmp_path, cost):
    text = f"*SENSE:Maximize\nNAME m\nROWS\n N  OBJ\nCOLUMNS\n    x  OBJ  {cost}\nENDATA\n"
    (tmp_path / "m.mps").write_text(text)
    with pytest.warns(pdq.ReadWarning, match="maximizing"):
        model = pdq.read(tmp_path / "m.mps")
    assert (model.maximize, model.c[0]) == (True, 3)


@pytest.mark.parametrize("digits", [15, 16, 17, 18, 19, 20])
def test_long_numbers_are_correctly_rounded_even_beside_a_tie(load, digits):
    rng = np.random.default_rng(digits)
    values = rng.random(3000) * 10.0 ** rng.integers(-70, 70, 3000)
    ties = [(Decimal(value) + Decimal(np.nextafter(value, np.inf))) / 2 for value in values]
    words = [f"{tie:.{digits - 1}e}" for tie in ties] + [f"0.000{2**53 + k}" for k in range(9)]
    words += [str(2**power + k * 2 ** (power - 53)) for power in range(53, 64) for k in (1, 3)]
    model = load(mps(columns="".join(f" x{j} cost {word}\n" for j, word in enumerate(words)))).model
    assert model.c.tolist() == list(map(float, words))
