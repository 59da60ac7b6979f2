import functools

import pytest

import pdq
from benchmarks.conditioning import CLAIMS, LEVELS
from benchmarks.tables import TABLE_1, TABLE_2, solve_as_published

read = functools.cache(pdq.read)


@pytest.mark.parametrize("row", TABLE_1, ids=lambda row: str(row.regularization))
def test_table_1(data, row):
    result = solve_as_published(read(data / "netlib/greenbea.mps.gz"), row.regularization)
    assert result.status == "optimal"
    assert result.iterations <= 55
    if row.regularization == 1e-3:
        assert result.regularized.objective > -7e7  # as in the paper, far from the LP's optimum
    else:
        share = 5e-4 if row.regularization == 1e-4 else 1.5e-3
        assert result.objective == pytest.approx(-7.2463e7, rel=share)


@pytest.mark.parametrize("name", ["greenbea", "pilot"])
def test_table_2(data, name):
    model, objectives = read(data / f"netlib/{name}.mps.gz"), []
    for row in (row for row in TABLE_2 if row.model == name):
        result = solve_as_published(model, ndense=row.ndense)
        assert result.status == "optimal"
        # The paper prints 2 here, but no column of greenbea has more than 24 nonzeros.
        is_misprint = (name, row.ndense) == ("greenbea", 50)
        assert result.dense_columns == (0 if is_misprint else row.dense_columns)
        assert abs(round(result.kkt_nonzeros / 1000) - row.terms) <= 1
        assert result.factor_nonzeros <= 1000 * row.factor
        objectives.append(result.objective)
    assert objectives == pytest.approx([objectives[0]] * 7, rel=1e-6)


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.quantity)
def test_results_1_to_5(claim):
    for level in LEVELS:
        measured, predicted = claim.compare(level)
        assert measured <= 2 * predicted
        assert claim.is_bound or measured >= predicted / 2
