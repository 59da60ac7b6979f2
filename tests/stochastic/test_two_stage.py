import copy
import pickle

import numpy as np
import pytest
from scipy import sparse
from smps_files import EXAMPLE, EXAMPLE_COST

import pdq

INF = np.inf
BUILD = pdq.Model(c=[15, 20], A=[[1, 0]], row_upper=300, col_names=["wind", "gas"])
OPERATE = pdq.Model(c=[50, 400], A=[[1, 0], [1, 1]], row_upper=[0, INF], col_names=["burn", "shed"])
T = [[0, -1], [0.4, 0]]


def built(*scenarios, T=T):
    return pdq.two_stage(BUILD, OPERATE, T=T, scenarios=scenarios)


def test_arrays_give_the_model_of_the_files():
    model, read = (
        built(
            *(
                {"probability": p * q, "row_lower": [-INF, demand], "T": [[0, -1], [wind, 0]]}
                for demand, p in ((80, 0.3), (100, 0.5), (130, 0.2))
                for wind, q in ((0.1, 0.25), (0.4, 0.5), (0.8, 0.25))
            )
        ),
        pdq.read(EXAMPLE),
    )
    for vector in ("c", "row_lower", "row_upper", "col_lower", "col_upper"):
        np.testing.assert_array_equal(getattr(model, vector), getattr(read, vector))
    assert (model.A != read.A).nnz == 0
    assert model.col_names == read.col_names
    assert pdq.solve(model).objective == pytest.approx(EXAMPLE_COST)


def test_each_part_may_vary_and_the_rest_stays():
    changes = {"c": [6, 8], "A": sparse.csr_array([[0, 7], [1, 1]]), "col_upper": 9}
    model = built({"name": "calm"}, {"name": "odd", **changes})
    assert model.c.tolist() == [15, 20, 25, 200, 3, 4]
    assert model.col_upper[2:].tolist() == [INF, INF, 9, 9]
    assert model.A.toarray()[[1, 3], 2:].tolist() == [[1, 0, 0, 0], [0, 0, 0, 7]]
    assert pdq.solve(model).scenarios.names == ("calm", "odd")


def test_a_generator_may_reuse_its_arrays():
    def scenarios(lower=np.full(2, -INF)):  # noqa: B008
        for lower[1] in (1, 2, 3):
            yield {"row_lower": lower}

    model = pdq.two_stage(BUILD, OPERATE, T=T, scenarios=scenarios())
    assert model.row_lower[2::2].tolist() == [1, 2, 3]


def test_the_first_stage_needs_no_rows_or_names_and_may_maximize():
    buy = pdq.Model(c=[-1], offset=5, maximize=True)
    sell = pdq.Model(c=[3], A=[[1]], row_upper=0, maximize=True)
    demands = [{"col_upper": demand} for demand in (1, 2, 3, 4)]
    result = pdq.solve(pdq.two_stage(buy, sell, T=[[-1]], scenarios=demands))
    assert result.first_stage == {"C1": pytest.approx(3)}
    np.testing.assert_allclose(result.scenarios.costs, [5, 8, 11, 11], 1e-6)


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ([], "scenarios is empty"),
        ([{}, 3], r"scenarios\[1\] must be a dictionary"),
        ([{"probabilty": 1}], "unknown key 'probabilty'.*'probability'"),
        ([{"probability": 1}, {}], r"scenarios\[1\] has no probability"),
        ([{"probability": -1}], "cannot be negative"),
        ([{"probability": 0}], "sum to 0, not to 1"),
        ([{}, {"c": [1, 2, 3]}], r"scenarios\[1\]\.c"),
        ([{"c": [1, np.nan]}], r"scenarios\[0\]\.c"),
        ([{"row_lower": [np.nan, 1]}], r"scenarios\[0\]\.row_lower"),
        ([{"T": [[1, 2]]}], r"scenarios\[0\]\.T must have shape \(2, 2\), not \(1, 2\)"),
        ([{"A": [[1, INF], [0, 1]]}], r"scenarios\[0\]\.A"),
        ([{"name": "a"}, {"name": "a"}], "names"),
    ],
)
def test_a_bad_scenario_is_named(scenarios, message):
    with pytest.raises(pdq.InputError, match=message):
        built(*scenarios)


def test_bad_stages_are_refused_and_odd_probabilities_warned_of():
    with pytest.raises(pdq.InputError, match="second must be a Model"):
        pdq.two_stage(BUILD, {}, T=T, scenarios=[{}])
    with pytest.raises(pdq.InputError, match="both maximize"):
        pdq.two_stage(pdq.Model(c=[1, 1], maximize=True), OPERATE, T=T, scenarios=[{}])
    with pytest.warns(UserWarning, match=r"sum to 0\.995"):
        assert built({"probability": 0.995}).c[2] == 49.75
    with pytest.raises(pdq.InputError, match=r"sum to 0\.5"):
        built({"probability": 0.5})


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_copies_keep_the_tree_and_the_answer(copied):
    result = copied(pdq.solve(copied(pdq.read(EXAMPLE))))
    assert result.first_stage["wind"] == pytest.approx(162.5)
    assert result.value("shed@7") == pytest.approx(30)
    assert len(result.scenarios.costs) == 9


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_the_equivalent_and_its_solution_can_be_written(tmp_path, suffix):
    model = pdq.read(EXAMPLE)
    model.write(tmp_path / f"whole.{suffix}")
    pdq.solve(model).write(tmp_path / "whole.json")
    plain = pdq.read(tmp_path / f"whole.{suffix}")
    assert (plain.tree, plain.col_names) == (None, list(model.col_names))
    assert pdq.check(plain, tmp_path / "whole.json")
