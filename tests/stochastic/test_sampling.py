from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from smps_files import CORE, EXAMPLE, EXAMPLE_COST, TIME, write_program
from trees import FORMS, RandomProgram

import pdq
from pdq._api.read import read_program
from pdq._stochastic.size import size_of

TWO_PERIODS = TIME.replace("    last      late                     three\n", "")


def huge_program(folder):
    """10⁴⁰ scenarios."""
    rows = [f"r{k}" for k in range(40)]
    core = ["NAME", "ROWS", " N cost", *(f" G {row}" for row in rows), "COLUMNS", " x cost 1"]
    core += [*(f" x {row} 1" for row in rows), " y cost 2", *(f" y {row} 1" for row in rows)]
    stoch = "".join(f" RHS {row} {k} 0.1\n" for row in rows for k in range(10))
    time = "TIME\nPERIODS\n x cost a\n y r0 b\nENDATA\n"
    return write_program(folder, f"INDEP\n{stoch}", "\n".join([*core, "ENDATA\n"]), time)


def estimated(path=EXAMPLE, **options):
    with ThreadPoolExecutor(1) as executor:
        return pdq.estimate(path, executor=executor, **options)


def test_a_tree_too_large_is_refused_with_its_size(tmp_path):
    stoch = huge_program(tmp_path)
    with pytest.raises(pdq.ReadError, match=r"1\.00e\+40 scenarios .* GB.* --samples N --seed S"):
        pdq.read(stoch)
    with pytest.raises(pdq.ReadError, match="draw fewer samples"):
        pdq.read_smps(stoch, samples=10**12)
    result = pdq.solve(pdq.read_smps(stoch, samples=30))
    assert result.scenarios.is_sample
    assert "estimate" in result.message
    assert "estimate" in str(result)


@pytest.mark.parametrize("samples", [None, 1, 7, 50])
@pytest.mark.parametrize("form", FORMS)
def test_the_size_is_known_without_building(tmp_path, form, samples):
    stoch = RandomProgram(2, form, stages=4).write(tmp_path)
    size = size_of(read_program(stoch, None, None).program, samples)
    model = pdq.read_smps(stoch, samples=samples)
    assert (size.rows, size.columns, size.nonzeros) == (*model.A.shape, model.A.nnz)
    assert size.scenarios == model.tree.scenarios == (samples or size.scenarios)
    assert np.bincount(model.tree.stage, model.tree.probability) == pytest.approx(1)


def test_the_seed_decides_the_sample(tmp_path):
    stoch = huge_program(tmp_path)
    one, again, other = (pdq.read_smps(stoch, samples=20, seed=s).row_lower for s in (3, 3, 4))
    assert one.tolist() == again.tolist() != other.tolist()


def test_outcomes_are_drawn_in_proportion_and_independently():
    model = pdq.read_smps(EXAMPLE, samples=4000)
    demand, wind = model.row_lower[2::2], model.A[:, [0]].toarray()[2::2, 0]
    assert np.unique(demand, return_counts=True)[1].tolist() == [1200, 2000, 800]
    assert np.unique(wind, return_counts=True)[1].tolist() == [1000, 2000, 1000]
    assert abs(np.corrcoef(demand, wind)[0, 1]) < 0.06


def test_a_listed_tree_is_sampled_along_its_own_branches(tmp_path):
    sections = (
        "SCENARIOS\n SC a ROOT .1 two\n rhs early 1 late 11\n SC b a .3 three\n rhs late 12\n"
    )
    sections += " SC c ROOT .6 two\n rhs early 2 late 13\n SC d c 0 three\n rhs late 14\n"
    model = pdq.read_smps(write_program(tmp_path, sections), samples=400)
    leaves = np.flatnonzero(model.tree.stage == 2)
    paths = model.row_lower[model.tree.parent[leaves]] * 100 + model.row_lower[leaves]
    assert dict(zip(*np.unique(paths, return_counts=True), strict=True)) == {
        111: 40,
        112: 120,
        213: 240,
    }


@pytest.mark.parametrize("options", [{"samples": 0}, {"samples": 2.5}, {"samples": 5, "seed": -1}])
def test_a_bad_count_is_refused(options):
    with pytest.raises(pdq.InputError, match="must be an integer"):
        pdq.read_smps(EXAMPLE, **options)


def test_the_intervals_enclose_the_optimum():
    found = estimated(samples=20, replications=12, seed=1)
    assert found.status == "optimal"
    assert found.bound.low < EXAMPLE_COST < found.cost.high
    assert 0 < found.bound.half_width < 0.1 * EXAMPLE_COST
    values = np.array(found.bound.values)
    assert found.bound.half_width == pytest.approx(2.201 * values.std(ddof=1) / 12**0.5, rel=1e-3)
    assert found.scenarios.probabilities @ found.scenarios.costs == pytest.approx(found.cost.mean)
    assert estimated(samples=20, replications=12, seed=1).cost == found.cost


def test_the_cost_is_that_of_the_chosen_first_stage():
    found, whole = estimated(samples=500, replications=8), pdq.read(EXAMPLE)
    whole.col_lower[:2] = whole.col_upper[:2] = list(found.first_stage.values())
    assert abs(found.cost.mean - pdq.solve(whole).objective) < 2 * found.cost.half_width


def test_replications_run_in_processes_by_default():
    assert pdq.estimate(EXAMPLE, samples=5, replications=2).bound.values == pytest.approx(
        estimated(samples=5, replications=2).bound.values
    )


def test_more_stages_give_only_the_bound(tmp_path):
    found = estimated(write_program(tmp_path), samples=4, replications=3)
    assert (found.status, found.cost) == ("optimal", None)
    assert found.bound.mean == pytest.approx(pdq.solve(pdq.read(tmp_path / "stock.sto")).objective)
    assert "more than two stages" in found.message


def test_a_first_stage_that_fails_on_fresh_samples_is_no_answer(tmp_path):
    core = CORE.replace("ENDATA", " UP bnd       more      0\nENDATA")
    stoch = write_program(tmp_path, "INDEP UNIFORM\n rhs early 1 4\n", core, TWO_PERIODS)
    found = estimated(stoch, samples=2, replications=10)
    assert (found.status, found.cost) == ("inaccurate", None)
    assert "no feasible recourse" in found.message


def test_a_sample_without_an_optimum_is_reported():
    found = estimated(samples=3, replications=2, maximize=True)
    assert (found.status, found.bound, found.first_stage) == ("unbounded", None, None)
    with pytest.raises(pdq.InputError, match="replications must be an integer, 2 or more"):
        estimated(samples=3, replications=1)
