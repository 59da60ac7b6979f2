import numpy as np

import pdq
from pdq._barrier.scaled_problem import ScaledProblem
from pdq._barrier.scaling import Scaling
from pdq._model import problem_of

INF = np.inf


def test_only_inequality_rows_add_columns_and_nothing_adds_rows():
    model = pdq.Model(
        c=np.ones(4),
        A=np.ones((4, 4)),
        row_lower=[1, 1, -INF, 0],
        row_upper=[1, INF, INF, 5],
        col_lower=[-INF, 2, 0, -INF],
        col_upper=[INF, 2, 1, 3],
    )
    form = ScaledProblem(problem_of(model), Scaling()).form
    assert (form.A.rows, form.A.columns) == (3, 3 + 2)
    assert list(form.bounds.column) == [1, 1, 2, 3, 4, 4]
    assert list(form.bounds.sign) == [1, -1, -1, 1, 1, -1]


def test_scaling_undoes_wild_units():
    rng = np.random.default_rng(0)
    A = np.outer(10 ** rng.uniform(-6, 6, 8), 10 ** rng.uniform(-6, 6, 9))
    form = ScaledProblem(
        problem_of(pdq.Model(c=np.ones(9), A=A, row_lower=1, row_upper=1)), Scaling()
    ).form
    assert form.A.value.max() < 1.5
    assert form.A.value.min() > 0.3
