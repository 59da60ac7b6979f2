import csv

import pytest
from answers import assert_optimal
from support import DATA, NO_DATA

import pdq
from pdq._api.read import read_program
from pdq._stochastic.size import size_of

FOLDER = DATA / "stochastic"
# Larger ones are left to the benchmark.
MOST_NONZEROS = 500_000


def rows():
    if not FOLDER.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason=NO_DATA), id="no-data")]
    with (FOLDER / "expected.csv").open(newline="") as lines:
        return [pytest.param(row, id=row["stoch"]) for row in csv.DictReader(lines)]


@pytest.mark.filterwarnings("ignore::pdq.ReadWarning")
@pytest.mark.parametrize("row", rows())
def test_the_size_and_the_objective(row):
    files = [FOLDER / row[key] for key in ("stoch", "core", "time")]
    size = size_of(read_program(*files).program, None)
    assert (len(size.stages), size.scenarios) == (int(row["stages"]), int(row["scenarios"]))
    if row["rows"]:
        assert (size.rows, size.columns) == (int(row["rows"]), int(row["columns"]))
    is_whole = size.nonzeros <= MOST_NONZEROS
    model = pdq.read_smps(*files, samples=None if is_whole else 8, relax_integers=True)
    model.maximize = row["sense"] == "max"
    result = pdq.solve(model)
    assert_optimal(model, result, float(row["objective"]) if is_whole else result.objective, 1e-6)


@pytest.mark.parametrize("seed", [1, 2])
def test_nearly_degenerate_scenarios_need_no_fallback(data, seed):
    model = pdq.read_smps(data / "stochastic" / "wright" / "ssn.sto", samples=1000, seed=seed)
    result = pdq.solve(model, max_iterations=40)
    assert_optimal(model, result, result.objective)
    assert result.fallbacks == ()
