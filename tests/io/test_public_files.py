"""The reader and the writer on other projects' files."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import data_cases

import pdq
from pdq._api.read import read_file

INF = np.inf
# Solvers disagree on these files, so each outcome is worked out from docs/formats.md.
BY_OUR_RULES = {
    "cuopt/good-mps-1-comments.mps": {"A": [[3, 4], [2.7, 0]], "row_upper": [5.4, 4.9]},
    "cuopt/good-mps-fixed-two-objectives-objname.mps": {"c": [0, 0]},
    "cuopt/good-mps-fixed-two-objectives-objname-next-line.mps": {"c": [0, 0]},
    "cuopt/good-mps-free-ranges.mps": {
        "A": [[3, 4], [2.7, 10.1], [7.4, 0.4], [9.4, 0.8], [1.7, 1.4], [2.7, 2.4]],
        "row_lower": [5.4 - 4.2, 1.5, 9.5 - 1.6, 3.5, 3.9, 4.9],
    },
    "cuopt/lp_model_with_var_bounds.mps": {"col_lower": [0, 1], "col_upper": [INF, INF]},
    "highs/comment.mps": {"c": [-1, -2], "row_lower": [1, -2, -2], "row_upper": [2, INF, INF]},
    "qpsreader/milp.mps": {
        "col_lower": [0, 0, 0, -4, 0, -INF, -7, -8, 0, -INF, -11, 0, -13, 0, -INF, -16, -INF],
        "col_upper": [INF, 1, 1, INF, 5, -6, 7, INF, 9, -10, 11, 1, INF, 14, -15, 16, -17],
    },
    "qpsreader/rim_bnd.qps": {"col_lower": [0, 1], "col_upper": [20, INF]},
    "qpsreader/rim_obj.qps": {"c": [1.5, -2.1], "offset": 4.1},
    "qpsreader/rim_rhs.qps": {"row_lower": [2, -INF], "row_upper": [INF, 6], "offset": 4.1},
    "qpsreader/rim_rng.qps": {"row_lower": [2, 6 - 2.1], "row_upper": [2 + 1.1, 6]},
}
# The table lists these as refused. The optima are those that their authors state.
QUADRATIC = {
    **dict.fromkeys(("highs/qjh.lp", "highs/qjh.mps"), -5.25),
    **dict.fromkeys(("highs/qjh_qmatrix.mps", "highs/qjh_quadobj.mps"), -5.25),
    "qpsreader/qp-example.qps": 8.371875,
}


def read(case):
    """The expected answers are those of the relaxations."""
    return read_file(case["path"], relax_integers=True)


@pytest.mark.parametrize("case", data_cases("formats", lambda row: row["file"] in QUADRATIC))
def test_quadratic_files(case):
    objective = pdq.solve(read(case).model).objective
    assert objective == pytest.approx(QUADRATIC[case["file"]], rel=1e-8)


@pytest.mark.parametrize(
    "case",
    data_cases("formats", lambda row: row["file"].endswith(".lp") and row["file"] not in QUADRATIC),
)
def test_lp_files(case):
    if case["status"] == "refused":
        with pytest.raises(pdq.ReadError, match=r"line \d+: semi-continuous"):
            read(case)
    else:
        objective = pdq.solve(read(case).model).objective
        assert objective == pytest.approx(float(case["objective"]), rel=1e-8, abs=1e-8)


def mps_cases(*statuses):
    return data_cases(
        "formats",
        lambda row: (
            row["status"] in statuses and row["file"][-2:] == "ps" and row["file"] not in QUADRATIC
        ),
    )


@pytest.mark.parametrize("case", mps_cases("refused"))
def test_refused_by_name(case):
    with pytest.raises(pdq.ReadError, match=r"line \d+: (SOS|semi-continuous|cones)"):
        read(case)


@pytest.mark.parametrize("case", mps_cases(""))
def test_disputed_files_follow_our_rules(case):
    model = read(case).model
    for attribute, values in BY_OUR_RULES[case["file"]].items():
        actual = model.A.toarray() if attribute == "A" else getattr(model, attribute)
        assert_array_equal(actual, values)


@pytest.mark.parametrize("case", mps_cases("optimal", "infeasible", "unbounded"))
def test_agreed_files_match_highs(case, assert_same, read_with_highs):
    model = read(case).model
    if case["file"] == "highs/silly-names.mps":
        # HiGHS takes the indented OBJSENSE for a header, and loses the columns from there on.
        assert model.col_names == ["C0", "OBJSENSE", "RANGES", "RHS", "C1"]
    else:
        assert_same(model, read_with_highs(case["path"]), names=False)


@pytest.mark.parametrize("case", data_cases("infeasible"))
def test_infeasible_set_has_the_expected_shapes(case):
    assert read(case).model.A.shape == (int(case["rows"]), int(case["columns"]))


@pytest.mark.parametrize("case", mps_cases("optimal"))
def test_solved_to_the_expected_objective(case):
    result = pdq.solve(read(case).model)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(case["objective"]), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("case", mps_cases("infeasible", "unbounded"))
def test_solved_to_the_expected_status_with_a_proof(case):
    result = pdq.solve(model := read(case).model)
    assert result.status == case["status"]
    assert pdq.check(model, result)


@pytest.mark.parametrize("case", data_cases("netlib"))
def test_netlib_matches_highs_and_round_trips(case, tmp_path, assert_same, read_with_highs):
    model = read(case).model
    assert (*model.A.shape, model.A.nnz) == tuple(
        int(case[size]) for size in ("rows", "columns", "nonzeros")
    )
    assert_same(model, read_with_highs(case["path"]), names=False)
    copy = tmp_path / "copy.mps"
    model.write(copy)
    assert_same(pdq.read(copy), model)
    assert_same(read_with_highs(copy), model, names=False)


@pytest.mark.parametrize("name", ["afiro", "adlittle", "sc50a", "share2b", "stocfor1"])
def test_netlib_matches_pysmps(data, tmp_path, read_with_pysmps, name):
    path = tmp_path / "plain.mps"
    path.write_bytes(gzip.decompress((data / "netlib" / f"{name}.mps.gz").read_bytes()))
    _, _, rows, columns, _, kinds, c, A, sets, rhs, *_ = read_with_pysmps(path)
    model, kinds = pdq.read(path), np.array(kinds)
    assert (model.row_names, model.col_names) == (rows, columns)
    assert_array_equal(model.c, c)
    assert_array_equal(model.A.toarray(), A)
    assert_array_equal(model.row_lower, np.where(kinds == "L", -INF, rhs[sets[0]]))
    assert_array_equal(model.row_upper, np.where(kinds == "G", INF, rhs[sets[0]]))
