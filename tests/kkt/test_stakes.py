import math

import numpy as np
import pytest

from pdq._kkt._stakes import Stake, Stakes
from pdq._kkt.regularization import MANY_CORRECTIONS, Regularization, Schedule

GAP, NORM, RESIDUAL = 1e-6, 1e4, 1e-9
# The residual that adds 1% to the gap, if it lies along the multipliers.
AT_WORST = 1e-12


def rows_with(worth, passing, needed=math.inf):
    rows = Stake(np.array([NORM]), NORM, RESIDUAL, needed, GAP)
    rows.learn_from_present(RESIDUAL, worth, passing)
    return rows


def gamma_beside(rows):
    columns = Stake(np.ones(1), 1.0, 0.0, math.inf, GAP)
    levels = Regularization(Schedule())
    levels.adapt(MANY_CORRECTIONS, Stakes(rows, columns, GAP, 1.0, False), np.ones(1))
    return levels.gamma


@pytest.mark.parametrize(
    ("worth", "passing", "needed", "bearable"),
    [
        pytest.param(-1e-10, 1e-8, math.inf, RESIDUAL, id="across y"),
        pytest.param(1e-7, 1e-8, math.inf, RESIDUAL / 10, id="worth a tenth of the gap"),
        pytest.param(NORM * RESIDUAL, 1e-8, math.inf, AT_WORST, id="along y"),
        pytest.param(1e-10, 1e-15, math.inf, AT_WORST, id="rows in dollars"),
        pytest.param(1e-10, 1e-8, 1e-14, 1e-14, id="it has failed the check"),
    ],
)
def test_a_residual_that_would_pass_is_judged_by_what_it_adds(worth, passing, needed, bearable):
    assert rows_with(worth, passing, needed).bearable == pytest.approx(bearable, rel=1e-9, abs=0)


@pytest.mark.parametrize(("passing", "harm"), [(1e-8, 1e-10), (1e-15, GAP)])
def test_gamma_does_a_tenth_of_the_harm_that_it_could_mend(passing, harm):
    assert gamma_beside(rows_with(1e-10, passing)) ** 2 == pytest.approx(harm / 10, rel=1e-9, abs=0)
