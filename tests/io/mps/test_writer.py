import os

import numpy as np
import pytest

import pdq
from pdq._io.text.atomic import write_text

INF = np.inf
BOUNDS = [(0, INF), (-INF, INF), (-INF, -2), (-INF, 0), (1 / 3, INF), (0, 0), (7, 7), (-3, 0.5)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.mps"


def generated(seed, rows=30, columns=40):
    random = np.random.default_rng(seed)
    A = random.normal(size=(rows, columns)) * (random.random((rows, columns)) < 0.05)
    row_lower, row_upper = random.choice(BOUNDS, rows).T
    col_lower, col_upper = random.choice(BOUNDS, columns).T
    return pdq.Model(
        c=random.normal(size=columns) * random.integers(2, size=columns),
        A=A * 10.0 ** random.integers(-5, 9, size=columns),
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
        offset=random.normal(),
        maximize=seed % 2,
    )


def named(names, value=1.5):
    return pdq.Model(
        c=np.ones(len(names)),
        A=value * np.eye(len(names)),
        row_lower=1,
        row_upper=2,
        col_upper=3,
        row_names=names,
        col_names=names,
    )


@pytest.mark.parametrize("seed", range(6))
def test_round_trip(path, assert_same, read_with_highs, seed):
    model = generated(seed)
    model.write(path)
    assert_same(pdq.read(path), model, names=False)
    assert_same(read_with_highs(path), pdq.read(path))


def test_many_lines(path, assert_same):
    model = generated(0, rows=1200, columns=1300)
    model.write(path)
    assert_same(pdq.read(path), model, names=False)


def test_pysmps_reads_the_same(path, read_with_pysmps):
    A = [[1.5, 0, -2], [0, 1 / 3, 4], [1, 1, 0]]
    pdq.Model(c=[1, -2, 3], A=A, row_lower=[1, -INF, 3], row_upper=[INF, 2, 3], name="a").write(
        path
    )
    _, _, rows, columns, _, kinds, c, dense, _, rhs, *_ = read_with_pysmps(path)
    assert (rows, columns, kinds) == (["R1", "R2", "R3"], ["C1", "C2", "C3"], ["G", "L", "E"])
    assert (c.tolist(), dense.tolist(), rhs["RHS"].tolist()) == ([1, -2, 3], A, [1, 2, 3])


@pytest.mark.parametrize(
    "arguments",
    [
        {"c": []},
        {"c": [], "A": np.empty((2, 0)), "row_lower": 1},
        {"c": [0, 5e-324, 1.7e308], "offset": 1e25},
        {"c": [1, 1], "col_lower": [0, 5], "col_upper": [-1, 4]},
    ],
    ids=["empty", "no columns", "extreme numbers", "crossed column bounds"],
)
def test_unusual_models(path, assert_same, arguments):
    model = pdq.Model(**arguments)
    model.write(path)
    assert_same(pdq.read(path), model, names=False)


def test_ranges_are_exact_whenever_a_double_can_do_it(path):
    random = np.random.default_rng(0)
    ends = random.normal(size=(2, 3000)) * 10.0 ** random.integers(-3, 4, size=(2, 3000))
    lower, upper = np.sort(ends, axis=0)
    with pytest.warns(UserWarning, match="one moves in its last digit"):
        pdq.Model(c=[], A=np.empty((3000, 0)), row_lower=lower, row_upper=upper).write(path)
    copy = pdq.read(path)
    widths = (upper - lower) + np.arange(-4, 5)[:, None] * np.spacing(upper - lower) / 2
    possible = ((lower + widths == upper) | (upper - widths == lower)).any(axis=0)
    assert ((copy.row_lower == lower) & (copy.row_upper == upper)).tolist() == possible.tolist()
    np.testing.assert_allclose([copy.row_lower, copy.row_upper], [lower, upper], rtol=5e-16)


@pytest.mark.parametrize(("lower", "upper"), [(2, 1), (-9e19, 9e19)])
def test_inexpressible_rows(path, lower, upper):
    with pytest.raises(pdq.InputError, match=r"MPS cannot express .* row 'R1'"):
        pdq.Model(c=[1], A=[[1]], row_lower=lower, row_upper=upper).write(path)
    assert not path.exists()


@pytest.mark.parametrize(
    "names",
    [
        ["OBJ", "OBJ1", "RHS", "RNG", "BND", "ENDATA", "MARKER", "ROWS", "RANGES"],
        ["*star", "a$", "1", "2", "1e5", "x[1,'b']", "größe", "名前", "n" * 200],
        ["my row", "a  b c", "plain"],
    ],
    ids=["keywords", "odd characters", "spaces"],
)
def test_names_survive(path, assert_same, read_with_highs, names):
    model = named(names)
    model.write(path)
    assert_same(pdq.read(path), model)
    assert_same(read_with_highs(path), model, names=False)


@pytest.mark.parametrize(
    ("names", "value", "written"),
    [
        (["a long name", "a_long_name"], 1, ["a_long_name_1", "a_long_name"]),
        (["a b"], 1 / 3, ["a_b"]),
        (["$x", "", "a\nb", "'MARKER'"], 1, ["_x", "_", "a_b", "_MARKER'"]),
    ],
)
def test_unwritable_names_change_with_a_warning(path, assert_same, names, value, written):
    with pytest.warns(UserWarning, match="MPS cannot hold the (row|column) name"):
        named(names, value).write(path)
    assert_same(pdq.read(path), named(written, value))


def test_model_name(path):
    pdq.Model(c=[1], name="my * plan $1").write(path)
    assert pdq.read(path).name == "my * plan $1"
    with pytest.warns(UserWarning, match="the model's name"):
        pdq.Model(c=[1], name="two\nlines").write(path)
    assert pdq.read(path).name == "two lines"


@pytest.mark.parametrize(
    ("suffix", "magic"), [(".gz", b"\x1f\x8b"), (".BZ2", b"BZh"), (".xz", b"\xfd7z")]
)
def test_compression(tmp_path, assert_same, suffix, magic):
    path = tmp_path / f"model.mps{suffix}"
    generated(0).write(str(path))
    assert path.read_bytes().startswith(magic)
    assert_same(pdq.read(path), generated(0), names=False)


def test_another_formats_extension(tmp_path):
    with pytest.raises(pdq.InputError, match=r"as \.mps or \.lp, not \.json"):
        generated(0).write(tmp_path / "model.json.gz")


def test_a_changed_model_is_checked(path):
    model = named(["a", "b"])
    model.row_names[1] = "a"
    with pytest.raises(pdq.InputError, match="both 'a'"):
        model.write(path)


def test_a_missing_folder_is_reported_with_the_users_path(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"model\.mps"):
        generated(0).write(tmp_path / "absent" / "model.mps")


def test_an_interrupted_write_leaves_the_old_file(path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_text(str(path), pieces())
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and file modes")
def test_links_and_modes_are_kept(path):
    path.touch(mode=0o600)
    link = path.with_name("link.mps")
    link.symlink_to(path)
    write_text(str(link), ["new"])
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )
