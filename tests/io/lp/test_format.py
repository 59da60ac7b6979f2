import gzip

import highspy
import numpy as np
import pytest

import pdq
from benchmarks.comparison.simplex import highs_with
from generators import disguises, planting

INF = np.inf
PARTS = ("c", "row_lower", "row_upper", "col_lower", "col_upper", "offset", "maximize")
SAMPLE = """\\ a comment
Maximize
 profit: 3x + 2 y - z
   + x + 1.5e1
Subject To
 cap: x + y
   + 2 =< 6 \\ the constant moves
 -x + 2e - z > -1
 both: 1 <= x + y <= 2
 3 >= y
 end: x - x + z = 0
Bounds
 x <= -1
 -inf <= y <= +Infinity
 2 >= z
 e free
End
"""


@pytest.fixture
def read(tmp_path):
    def read(text, name="model.lp"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return pdq.read(tmp_path / name)

    return read


def assert_same(model, other):
    for part in PARTS:
        np.testing.assert_array_equal(getattr(model, part), getattr(other, part))
    assert (model.A != other.A).nnz == 0


def test_every_rule(read):
    with pytest.warns(pdq.ReadWarning, match="line 13: 'x' has a negative upper bound"):
        model = read(SAMPLE)
    expected = pdq.Model(
        c=[4, 2, -1, 0],
        A=[[1, 1, 0, 0], [-1, 0, -1, 2], [1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]],
        row_lower=[-INF, -1, 1, -INF, 0],
        row_upper=[4, INF, 2, 3, 0],
        col_lower=[0, -INF, 0, -INF],
        col_upper=[-1, INF, 2, INF],
        offset=15,
        maximize=True,
    )
    assert_same(model, expected)
    assert (model.row_names, model.col_names) == (["cap", "R2", "both", "R4", "end"], [*"xyze"])


@pytest.mark.filterwarnings("ignore:.*negative upper bound")
def test_the_content_decides_whatever_the_storage(read):
    for data in (gzip.compress(SAMPLE.encode()), SAMPLE.replace("\n", "\r\n").encode("utf-16")):
        assert_same(read(data, "model.txt"), read(SAMPLE))


@pytest.mark.parametrize("rows", ["ST", "s.t.", "such  that", "subject to", "Subject To:", "s.t.:"])
def test_keywords_may_share_a_line_or_be_names(read, rows):
    model = read(f"MIN x + bin\n{rows} c: x +\n bin >= 1\n bin - x <= 3\nbounds\n bin <= 4\nend")
    assert (model.col_names, model.A.shape, model.col_upper[1]) == (["x", "bin"], (2, 2), 4)


def test_integers_are_refused_unless_relaxed(read, load):
    text = "min\n x + y\nst\nbounds\n y <= 7\nbinary\n x\ngeneral\n y\nsemi\nend\n"
    with pytest.raises(pdq.ReadError, match="columns 'x' and 'y' are integer"):
        read(text)
    assert (list(load(text).model.col_upper), load(text).model.relaxed_integers) == ([1, 7], 2)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("st\n c: 1,5 x >= 1\nend", "line 4: '1,5' is not a number"),
        ("st\n c: x >= nan\nend", "line 4: 'nan' is not a number"),
        ("st\n c: x >= abc\nend", "line 4: expected a number"),
        ("st\n c: abc x >= 1\nend", "line 4: expected \\+ or -"),
        ("st\n c: x >= 2 y\nend", "line 4: expected the line to end"),
        ("st\n c: x >= 1\n c: x <= 2\nend", "line 5: the row name 'c' is repeated"),
        ("st\n c: x + y\n d: x <= 2\nend", "line 5: .* no right-hand side"),
        ("st\n c: 1 <= x >= 0\nend", "line 4: a range needs"),
        ("st\n c: inf x >= 0\nend", "line 4: .* is infinite"),
        ("st\n c: x >= 1\n", "cut off"),
        ("st\n c: b = 1 -> x >= 1\nend", "line 4: indicator"),
        ("st\nsos\n s: S1:: x:1\nend", "line 5: SOS"),
        ("st\nsemi-continuous\n x\nend", "line 5: semi-continuous"),
        ("bounds\n x >= inf\nend", "line 4: nothing can meet"),
        ("bounds\n x <= 1e\nend", "line 4: expected the number to end"),
    ],
)
def test_a_fault_is_named_with_its_line(read, body, words):
    with pytest.raises(pdq.ReadError, match=words):
        read(f"min\n x\n{body}")


@pytest.mark.parametrize("text", ["/* plan */\nmax: 3x;", "max: 3x + 2y;\nc1: x + y <= 4;\n"])
def test_lp_solve_is_recognized(read, text):
    with pytest.raises(pdq.ReadError, match="lp_solve"):
        read(text)


@pytest.mark.filterwarnings("ignore::pdq.ReadWarning")
def test_a_mutated_file_is_read_or_refused(read):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(600):
        data = np.frombuffer(SAMPLE.encode(), np.uint8).copy()
        data[rng.integers(len(data), size=2)] = rng.choice(list(b"\n :<>=+-e.1x[\\\xff"), 2)
        try:
            read(data.tobytes())
        except pdq.ReadError:
            refused += 1
    assert 100 < refused < 600


@pytest.mark.filterwarnings("ignore:.*only in Bounds")
@pytest.mark.parametrize("seed", range(6))
def test_what_we_write_reads_back_and_highs_agrees_both_ways(tmp_path, seed):
    model, objective = planting.with_optimum(seed, 25, 30, 0.3 * (seed % 3) + 0.05, seed % 2 == 1)
    model = disguises.rescaled(model, np.random.default_rng(seed), 1)
    model.write(tmp_path / "ours.lp")
    assert_same(pdq.read(tmp_path / "ours.lp"), model)
    highs = highs_with(model)
    highs.writeModel(str(tmp_path / "theirs.lp"))
    assert pdq.solve(pdq.read(tmp_path / "theirs.lp")).objective == pytest.approx(objective)
    assert highs.readModel(str(tmp_path / "ours.lp")) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(objective)


def test_names_that_the_format_cannot_hold_stay_distinct(tmp_path):
    names = ["1", "_1", "a b", "a-b", "end", "inf", "x[1]", "", "é"]
    model = pdq.Model(c=np.arange(9), A=np.eye(9), row_lower=1, row_names=names, col_names=names)
    with pytest.warns(UserWarning, match="cannot hold"):
        model.write(tmp_path / "m.lp.gz")
    copy = pdq.read(tmp_path / "m.lp.gz")
    assert_same(copy, model)
    assert {"_1", "x(1)", "é"} <= set(copy.col_names)


def test_an_error_numbers_the_rows_as_the_file_does_although_ranges_are_joined(load):
    rows = " r: x >= 1\n r_upper_side: x <= 2\n s: 1e308 x + 1e308 x >= 0\n"
    with pytest.raises(pdq.ReadError, match=r"m\.lp: A\[2, 0\] is inf"):
        load(f"Minimize\n x\nSubject To\n{rows}End\n", "m.lp")


def test_every_header_may_have_a_colon(read):
    model = read("Maximize:\n x\nSubject To :\n c: x + y <= 9\nBounds:\n x <= 4\nEnd\n")
    assert (model.maximize, model.row_names, list(model.col_upper)) == (True, ["c"], [4, INF])


def test_a_row_may_have_a_headers_name(read):
    model = read("min\n x\nst\n st: x >= 1\n bounds: x <= 4\n max: x <= 5\nend\n")
    assert model.row_names == ["st", "bounds", "max"]


@pytest.mark.parametrize("section", ["bounds\n tabels <= 4", "general\n tabels"])
def test_a_name_that_no_row_or_cost_has_gets_a_warning(load, section):
    warnings = load(f"max\n tables\nst\n tables <= 9\n{section}\nend\n").warnings
    assert any("line 6: 'tabels' appears only" in it and "mean 'tables'?" in it for it in warnings)
