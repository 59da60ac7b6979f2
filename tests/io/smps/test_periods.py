import pytest
from smps_files import CORE, TIME

EXPLICIT = """\
TIME stock
PERIODS EXPLICIT
 one
 two
 three
ROWS
 cost one
 late three
 limit one
 early two
COLUMNS
 last three
 buy one
 more two
ENDATA
"""


def stages(model):
    return model.tree.row_stage.tolist(), model.tree.col_stage.tolist()


@pytest.mark.parametrize(
    "time",
    [
        TIME,
        EXPLICIT,
        TIME.replace("PERIODS", "PERIODS       IMPLICIT"),
        TIME.replace("PERIODS", "periods LP").replace("TIME", "NAME"),
        TIME.replace("limit", "cost "),
        "* a comment\n\n" + TIME.replace("\n", "\r\n").replace("    ", "\t"),
    ],
)
def test_each_way_to_give_the_periods(program, time):
    model = program(time=time)
    assert model.tree.stage_names == ("one", "two", "three")
    assert stages(model) == ([0, 1, 1, 2, 2], [0, 1, 1, 2, 2])


def test_a_period_may_have_no_rows(program):
    model = program(time=TIME.replace("early", "limit"))
    assert stages(model) == ([1, 1, 1, 1, 2, 2], [0, 1, 1, 2, 2])


def test_explicit_periods_need_no_order_in_the_core(program):
    first, last = " L  limit\n", "    last      cost      3              late      2\n"
    core = CORE.replace(first, "").replace("COLUMNS\n", first + "COLUMNS\n")
    core = core.replace(last, "").replace("COLUMNS\n", "COLUMNS\n" + last)
    model, ordered = program(core=core, time=EXPLICIT), program()
    assert (model.row_names, model.col_names) == (ordered.row_names, ordered.col_names)
    assert (model.A != ordered.A).nnz == 0


def test_a_zero_in_a_later_periods_column_is_no_foresight(program):
    core = CORE.replace("RHS\n", "    last      limit     0\nRHS\n")
    assert (program(core=core).A != program().A).nnz == 0


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (TIME.replace("more ", "mole "), "line 4: the core has no column 'mole'"),
        (TIME.replace("late ", "later"), "line 5: the core has no row 'later'"),
        (TIME.replace("three", "two"), "line 5: period 'two' is declared twice"),
        (TIME.replace("last ", "buy  "), "line 5: in the core, this column comes before"),
        (TIME.replace("ENDATA\n", ""), "the file ends before ENDATA"),
        (TIME.replace("PERIODS\n", ""), "line 2: expected the header PERIODS"),
        (TIME.replace("early", ""), "line 4: expected a column, a row and a period"),
        ("TIME\nPERIODS\nENDATA\n", "the file names no period"),
        ("", "the file is empty"),
        (EXPLICIT.replace(" late three\n", ""), "row 'late' is given no period"),
        (EXPLICIT.replace("buy one", "buy four"), "line 13: period 'four' is not declared"),
        (EXPLICIT.replace("cost one", "late one"), "line 8: row 'late' is put in two periods"),
        (EXPLICIT.replace("late three", "late two"), "'last', which is not decided until"),
    ],
)
def test_a_bad_time_file_is_refused_at_its_line(refusal, time, message):
    text = refusal(time=time)
    assert text.startswith("stock.tim")
    assert message in text


def test_a_bad_core_is_refused_at_its_line(refusal):
    assert refusal(core=CORE.replace("10 ", "1x ")).startswith("stock.cor, line 14: ")
    assert "not in MPS or LP format" in refusal(core=TIME)
