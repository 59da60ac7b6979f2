import linopy
import numpy as np
import pandas as pd
import pytest

import pdq
from pdq.interfaces import linopy as interface

FILES = {"problem": "lp", "solution": "sol", "log": "log", "basis": "bas"}


@pytest.fixture(params=["function", "name", "name, direct"])
def solve(request):
    if request.param == "function":
        return interface.solve
    io_api = "direct" if "direct" in request.param else None
    return lambda m, **options: m.solve(solver_name="pdq", io_api=io_api, **options)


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


def curved_plan():
    m = plan()
    at = [m.variables["x"].isel(j=j, drop=True) for j in range(3)]
    curved = m.objective.expression - 2 * at[0] ** 2 + at[0] * at[1] - at[1] ** 2 - at[2] ** 2 / 4
    m.add_objective(curved, sense="max", overwrite=True)
    return m


@pytest.mark.parametrize(("build", "error"), [(plan, 1e-6), (curved_plan, 1e-5)])
def test_a_maximization_has_the_values_and_duals_of_highs(solve, build, error):
    ours, theirs = build(), build()
    assert solve(ours) == theirs.solve("highs", output_flag=False) == ("ok", "optimal")
    assert ours.objective.value == pytest.approx(theirs.objective.value)
    np.testing.assert_allclose(ours.solution.x, theirs.solution.x, atol=error)
    for name in ours.constraints:
        np.testing.assert_allclose(ours.dual[name], theirs.dual[name], atol=error)


def test_other_statuses_assign_nothing(solve):
    solve(m := plan())
    assert solve(m, time_limit=0) == ("warning", "time_limit")
    assert m.objective.value is None
    m.add_constraints(m.variables["x"].sum() <= 1)
    assert solve(m) == ("warning", "infeasible")
    m = linopy.Model()
    m.add_objective(-1 * m.add_variables(0, name="x"))
    assert solve(m) == ("warning", "unbounded")


def test_integers_are_refused(solve):
    with pytest.raises(pdq.InputError, match="variable x is integer"):
        solve(plan(integer=True))


def test_a_qp_is_solved_though_a_basis_is_asked_for(tmp_path):
    assert "pdq" in linopy.solvers.quadratic_solvers
    with pytest.warns(UserWarning, match="a QP has no basis"):
        assert curved_plan().solve("pdq", basis_fn=tmp_path / "plan.bas") == ("ok", "optimal")


@pytest.mark.parametrize("name", ["plan.lp", "plan.mps"])
def test_a_qp_that_linopy_wrote_has_the_same_optimum(tmp_path, name):
    (m := curved_plan()).to_file(tmp_path / name, progress=False)
    m.solve("pdq")
    assert pdq.solve(pdq.read(tmp_path / name)).objective == pytest.approx(m.objective.value)


@pytest.mark.parametrize("name", ["plan.lp", "plan.mps"])
def test_a_file_that_linopy_wrote_has_the_same_optimum(tmp_path, name):
    (m := plan()).to_file(tmp_path / name)
    interface.solve(m)
    assert pdq.solve(pdq.read(tmp_path / name)).objective == pytest.approx(m.objective.value)


def test_the_model_tells_which_solver_came_last(solve):
    (m := plan()).solve("highs", output_flag=False)
    solve(m)
    assert (m.solver_name, m.solver_model.objective) == ("pdq", m.objective.value)
    m.solve(output_flag=False)
    assert m.solver_name == "highs"


def test_it_is_listed_last():
    assert linopy.available_solvers[-1] == linopy.licensed_solvers[-1] == "pdq"


@pytest.mark.parametrize(("sanitize_zeros", "optimum"), [(True, 1e12), (False, 1e11)])
def test_tiny_coefficients_go_only_if_asked(solve, sanitize_zeros, optimum):
    m = linopy.Model()
    x, y = m.add_variables(0, 1e12, name="x"), m.add_variables(0, name="y")
    m.add_constraints(1e-11 * x + y <= 1)
    m.add_objective(1 * x, sense="max")
    solve(m, sanitize_zeros=sanitize_zeros)
    assert m.objective.value == pytest.approx(optimum)


def test_the_log_and_the_files(tmp_path, capfd):
    m = plan()
    m.solver_dir = tmp_path
    m.solve("pdq")
    assert (list(tmp_path.iterdir()), "primal obj" in capfd.readouterr().err) == ([], False)
    files = {f"{kind}_fn": tmp_path / f"plan.{suffix}" for kind, suffix in FILES.items()}
    m.solve("pdq", log_to_console=True, presolve=False, keep_files=True, **files)
    assert "primal obj" in capfd.readouterr().err
    assert "primal obj" in files["log_fn"].read_text()
    assert pdq.check(pdq.read(files["problem_fn"]), files["solution_fn"])
    assert " XU x" in files["basis_fn"].read_text()


@pytest.mark.parametrize(
    ("words", "add"),
    [
        ("SOS", lambda m: m.add_sos_constraints(m.variables["x"], 1, "j")),
        ("semi-continuous", lambda m: m.add_variables(1, 2, name="y", semi_continuous=True)),
    ],
)
def test_nothing_is_dropped(solve, words, add):
    add(m := plan())
    with pytest.raises(pdq.InputError, match=words):
        solve(m)


@pytest.mark.parametrize("options", [{}, {"max_iterations": 1, "presolve": False}])
def test_a_solver_that_assigns_nothing_leaves_the_model_as_it_was(options):
    m = plan()
    m.solve(solver_name="pdq")
    objective = m.objective.value
    solver = linopy.solvers.Solver.from_name("pdq", m, io_api="direct", options=options)
    solver.solve()
    assert m.objective.value == objective
    solver.solve(assign=True)
    assert m.objective.value == (None if options else objective)
