"""Text from a document gives the model that it looks like, or an error; never another model."""

import warnings

import numpy as np
import pytest

import pdq

LP = "Maximize\n z: 3 a + 2.5 b - 1e-1 c\nSubject To\n r: a + 4 b - c <= 8\nBounds\n c <= 2\nEnd\n"
MPS = """\
NAME          plan
ROWS
 N  gain
 L  r
COLUMNS
    a         gain      -3
    a         r         1
    b         gain      -2.5e-1        r         4
RHS
    rhs       r         8
BOUNDS
 UP bnd       b         2
ENDATA
"""
SPACES = "\xa0\u2002\u2009\u202f\u3000"
INVISIBLES = "\u200b\u200d\u2060\ufeff\xad\u200e"


def edits(text, old, new):
    """The text with each occurrence of `old` replaced, one at a time."""
    places = [k for k in range(len(text)) if text.startswith(old, k)]
    return [text[:k] + new + text[k + len(old) :] for k in places]


@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
@pytest.mark.parametrize(
    ("old", "new"),
    [(" ", it) for it in SPACES] + [("", it) for it in INVISIBLES] + [("-", it) for it in "−–—‐"],
    ids=ascii,
)
def test_a_pasted_character_anywhere_is_read_as_the_plain_one(load, assert_same, text, old, new):
    clean = load(text).model
    for pasted in edits(text, old, new):
        assert_same(load(pasted).model, clean)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_the_warning_names_the_character_and_the_line(load, assert_same, encoding):
    loaded = load(LP.replace("4 b", "4\xa0b").encode(encoding))
    assert_same(loaded.model, load(LP).model)
    assert "line 4: U+00A0 (no-break space) is read as ' '" in loaded.warnings[0]


@pytest.mark.parametrize(("old", "new"), [("<=", "≤"), ("b - c", "b −c"), ("b - c", "b− c")])
def test_pasted_operators(load, assert_same, old, new):
    assert_same(load(LP.replace(old, new)).model, load(LP).model)


@pytest.mark.parametrize(
    "row",
    [
        *("a + 4 b−c", "a + 4×b", "a + 4 × b", "a + 4·b", "a×b", "2.5 (a + 4 b)", "2 (p + q)"),
        *("2 {a + b}", "a/0.4", "(a + b)/2", "2(a)", "|a|", "a + b;", "a² + b", "x(t-1)"),
    ],
)
def test_arithmetic_is_read_rightly_or_refused_with_its_line(load, row):
    try:
        model = load(LP.replace("a + 4 b - c", row)).model
    except pdq.ReadError as error:
        assert "line 4: " in str(error)  # noqa: PT017
    else:
        assert (model.col_names, model.A.toarray().tolist()) == ([*"abc"], [[1, 4, 0]])


@pytest.mark.parametrize("name", ["a/b", "abs(a)", "p/2", "Köln–Bonn"])
def test_a_doubtful_name_gets_a_warning(load, name):
    (warning,) = load(LP.replace("- c <=", f"- c + {name} <=")).warnings
    assert "line 4: " in warning
    assert repr(name) in warning


def test_a_name_in_another_alphabet_never_makes_a_second_variable(load):
    with pytest.raises(pdq.ReadError, match=r"line 4: .* look alike, but differ by U\+0430"):
        load(LP.replace("- c <=", "- c + \u0430 <="))


@pytest.mark.parametrize("name", ["x(1,2)", "flow(a,b)", "km/h", "β", "x(a(1))", "می‌شود"])
def test_an_ordinary_name_gets_none(load, name):
    loaded = load(LP.replace("- c <=", f"- c + {name} <="))
    assert (loaded.model.col_names[-1], loaded.warnings) == (name, [])


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize(
    "names",
    [["a\xa0b", "c"], ["a", "a\u200b"], ["a", "a\xa0"], ["a", "2×a"], ["a", "−a"], ["a", "(a)"]],
)
def test_names_that_pdq_wrote_are_meant_as_they_stand(tmp_path, assert_same, suffix, names):
    names = [f"_{name}" if name[0].isdigit() else name for name in names]
    model = pdq.Model(c=[1, 2], A=np.eye(2), row_lower=1, row_names=names, col_names=names)
    model.write(tmp_path / f"model{suffix}")
    with warnings.catch_warnings(action="ignore", category=pdq.ReadWarning):
        assert_same(pdq.read(tmp_path / f"model{suffix}"), model)
