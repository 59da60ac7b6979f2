import numpy as np
import pytest
from answers import assert_optimal
from pysmps.smps_loader import load_2stage_problem, load_mps
from support import DATA

import pdq
from pdq.interfaces.pysmps import from_2stage_problem, from_mps


def newsvendor(demands):
    """Buy x at 1, then sell up to the demand at 3. The second stage is sales and two slacks."""
    count = len(demands)
    return {
        "c": np.array([1.0]),
        "A": np.zeros((0, 1)),
        "b": np.zeros(0),
        "W": np.array([[1.0, 1, 0], [1, 0, 1]]),
        "T": [np.array([[-1.0], [0]])] * count,
        "h": [np.array([0, demand]) for demand in demands],
        "q": [np.array([-3.0, 0, 0])] * count,
        "p": [1 / count] * count,
    }


def test_a_loaded_file_is_the_model_that_pdq_reads(tmp_path):
    sides = {"row_lower": [1, -np.inf, 2], "row_upper": [np.inf, 9, 2]}
    model = pdq.Model(c=[1, -2], A=[[1, 1], [0, 3], [1, 0]], col_upper=[4, 5], name="m", **sides)
    model.write(tmp_path / "m.mps")
    loaded = list(load_mps(tmp_path / "m.mps"))
    converted = from_mps(loaded)
    for part in ("c", "row_lower", "row_upper", "col_lower", "col_upper"):
        np.testing.assert_array_equal(getattr(converted, part), getattr(model, part))
    assert (converted.A != model.A).nnz == 0
    loaded[4] = ["continuous", "integral"]
    with pytest.raises(pdq.InputError, match="variable C2 is integer"):
        from_mps(loaded)


def test_the_first_stage_is_the_dense_column():
    result = pdq.solve(from_2stage_problem(newsvendor(np.arange(1, 302.0))), presolve=False)
    assert result.value("x1") == pytest.approx(201)
    assert result.dense_columns == 1


def test_lost_scenarios_are_refused():
    with pytest.raises(pdq.InputError, match=r"sum to 0\.5"):
        from_2stage_problem(newsvendor([1.0]) | {"p": [0.5]})


@pytest.mark.skipif(not (DATA / "smps").exists(), reason="the public models are absent")
@pytest.mark.parametrize(
    ("name", "objective"), [("lands", 381.853333), ("airlift_second", 269665.498390)]
)
def test_the_published_optima(name, objective):
    model = from_2stage_problem(load_2stage_problem(str(DATA / "smps" / name)))
    assert_optimal(model, pdq.solve(model), objective, 1e-7)


def loaded_with(tmp_path, tail, marker=""):
    columns = f"{marker} x cost -1 cap 1\n y cost -1 cap 1\n"
    text = f"NAME m\nROWS\n N cost\n L cap\nCOLUMNS\n{columns}RHS\n rhs cap 9\n{tail}ENDATA\n"
    (tmp_path / "m.mps").write_text(text)
    return load_mps(tmp_path / "m.mps")


def test_sets_count_as_in_pdqs_own_reader(tmp_path):
    model = from_mps(loaded_with(tmp_path, "BOUNDS\n UP a x 1\n UP b y 2\n"))
    assert model.col_upper.tolist() == [1, 2]
    with pytest.warns(pdq.ReadWarning, match="'b' is ignored"):
        model = from_mps(loaded_with(tmp_path, "BOUNDS\n UP a x 1\n UP b x 2\n"))
    assert model.col_upper.tolist() == [1, np.inf]


def test_lost_ranges_and_integers_are_refused(tmp_path):
    with pytest.raises(pdq.InputError, match="lost the file's RANGES"):
        from_mps(loaded_with(tmp_path, "RANGES\n rng cap 2\n"))
    loaded = loaded_with(tmp_path, "", " m 'MARKER' 'INTORG'\n")
    with pytest.raises(pdq.InputError, match=r"x and y are integer.*relax_integers=True"):
        from_mps(loaded)
    assert from_mps(loaded, relax_integers=True).relaxed_integers == 2
