import linopy
import numpy as np
import pandas as pd
import pytest

import pdq
from pdq.interfaces.linopy import solve


def plan(**kind):
    m, index = linopy.Model(), pd.RangeIndex(5, name="j")
    mask = pd.Series([True, True, True, True, False], index)
    x = m.add_variables(0, pd.Series([2.5, 9, 9, 1, 1], index), name="x", mask=mask, **kind)
    at = [x.isel(j=j, drop=True) for j in range(4)]
    m.add_constraints(at[0] + at[1] <= 4, name="most")
    m.add_constraints(at[0] + at[2] >= 5, name="least")
    m.add_constraints(at[1] + at[2] + at[3] == 4.25, name="exactly")
    m.add_objective(3 * at[0] + 6 * at[1] - 9 * at[2] - 4 * at[3], sense="max")
    return m


def test_a_maximization_has_the_values_and_duals_of_highs():
    ours, theirs = plan(), plan()
    assert solve(ours) == theirs.solve("highs", output_flag=False) == ("ok", "optimal")
    assert ours.objective.value == pytest.approx(theirs.objective.value)
    np.testing.assert_allclose(ours.solution.x, theirs.solution.x, atol=1e-6)
    for name in ours.constraints:
        np.testing.assert_allclose(ours.dual[name], theirs.dual[name], atol=1e-6)


def test_other_statuses_assign_nothing():
    solve(m := plan())
    assert solve(m, time_limit=0) == ("warning", "time_limit")
    assert m.objective.value is None
    m.add_constraints(m.variables["x"].sum() <= 1)
    assert solve(m) == ("warning", "infeasible")
    m = linopy.Model()
    m.add_objective(-1 * m.add_variables(0, name="x"))
    assert solve(m) == ("warning", "unbounded")


def test_what_is_not_linear_is_refused():
    with pytest.raises(pdq.InputError, match="variable x is integer"):
        solve(plan(integer=True))
    m = linopy.Model()
    m.add_objective(m.add_variables(name="x") ** 2)
    with pytest.raises(pdq.InputError, match="quadratic"):
        solve(m)


@pytest.mark.parametrize("name", ["plan.lp", "plan.mps"])
def test_a_file_that_linopy_wrote_has_the_same_optimum(tmp_path, name):
    (m := plan()).to_file(tmp_path / name)
    solve(m)
    assert pdq.solve(pdq.read(tmp_path / name)).objective == pytest.approx(m.objective.value)
