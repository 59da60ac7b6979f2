import pytest

import pdq
from benchmarks import metabolic


@pytest.mark.parametrize("name", metabolic.MODELS)
def test_flux_balance_knockouts_and_ranges_agree_with_highs(name):
    pytest.importorskip("cobra")
    for _, model in metabolic.problems(metabolic.flux_balance(name), count=3):
        assert metabolic.agrees(pdq.solve(model), *metabolic.highs_answer(model))
