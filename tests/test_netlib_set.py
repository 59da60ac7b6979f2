import pytest
from planted import assert_optimal
from support import data_cases

import pdq


@pytest.mark.parametrize("case", data_cases("netlib"))
def test_default_settings_reach_the_published_optimum(case):
    model = pdq.read(case["path"])
    assert_optimal(model, pdq.solve(model), float(case["objective"]))
