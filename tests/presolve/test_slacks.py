import numpy as np
from matrices import csc

from pdq._core.problem import Problem, Solution
from pdq._presolve.slacks import with_slacks_refitted


def test_a_slack_takes_up_its_rows_violation_if_it_has_room():
    bounds = np.zeros(2), np.ones(2), np.zeros(3), np.ones(3)
    problem = Problem(np.ones(3), csc([[1, 2, 0], [1, 0, 1]]), *bounds)
    x = np.array([1, 0.25, 0.0])
    refitted = with_slacks_refitted(problem, Solution(x, x[:2], x), np.array([1.5, 1]))
    assert refitted.x.tolist() == [1, 0, 0]
    assert with_slacks_refitted(problem, refitted, np.array([1, 1.5])) is None
