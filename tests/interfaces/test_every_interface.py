"""What all the tools have in common: integers are relaxed only on request, and Ctrl-C gets out.

Each solves the same model. Its integer optimum is 20, and that of the relaxation is 21.
"""

from functools import partial

import cvxpy as cp
import linopy
import pulp
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import factory, util

import pdq
import pdq.interfaces.cvxpy
import pdq.interfaces.linopy
import pdq.interfaces.pyomo
from pdq.interfaces import optlang
from pdq.interfaces.pulp import PDQ

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
REFUSALS = pdq.InputError, cp.SolverError, pulp.PulpSolverError, util.IncompatibleModelError


def in_cvxpy(integer, **settings):
    x, y = (cp.Variable(name=name, integer=integer, bounds=[0, 9]) for name in "xy")
    problem = cp.Problem(cp.Maximize(5 * x + 4 * y), [6 * x + 4 * y <= 24, x + 2 * y <= 6])
    problem.solve(solver="PDQ", **settings)
    return y.value, problem.solver_stats.extra_stats.message


def in_pulp(integer, **settings):
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y = (problem.add_variable(it, 0, 9, "Integer" if integer else "Continuous") for it in "xy")
    problem += 5 * x + 4 * y
    problem += 6 * x + 4 * y <= 24
    problem += x + 2 * y <= 6
    problem.solve(PDQ(msg=False, **settings))
    return y.value(), problem.solverModel.message


def pyomo_model(integer):
    m, domain = pyo.ConcreteModel(), pyo.Integers if integer else pyo.Reals
    m.x, m.y = (pyo.Var(domain=domain, bounds=(0, 9)) for _ in "xy")
    m.profit = pyo.Objective(expr=5 * m.x + 4 * m.y, sense=pyo.maximize)
    m.a, m.b = pyo.Constraint(expr=6 * m.x + 4 * m.y <= 24), pyo.Constraint(expr=m.x + 2 * m.y <= 6)
    return m


def in_pyomo(name, integer, **settings):
    results = pyo.SolverFactory(name).solve(m := pyomo_model(integer), options=settings)
    return m.y.value, results.solver.message


def in_new_pyomo(name, integer, relax_integers=None, **settings):
    solve, m = factory.SolverFactory(name).solve, pyomo_model(integer)
    results = solve(m, relax_integers=relax_integers, solver_options=settings)
    return m.y.value, results.extra_info.result.message


def in_linopy(integer, **settings):
    m = linopy.Model()
    x, y = (m.add_variables(0, 9, name=name, integer=integer) for name in "xy")
    m.add_constraints(6 * x + 4 * y <= 24)
    m.add_constraints(x + 2 * y <= 6)
    m.add_objective(5 * x + 4 * y, sense="max")
    m.solve(solver_name="pdq", **settings)
    return float(y.solution), m.solver_model.message


def in_optlang(integer, **settings):
    x, y = (optlang.Variable(it, 0, 9, "integer" if integer else "continuous") for it in "xy")
    model = optlang.Model()
    model.add([optlang.Constraint(6 * x + 4 * y, ub=24), optlang.Constraint(x + 2 * y, ub=6)])
    model.objective = optlang.Objective(5 * x + 4 * y, direction="max")
    model.configuration.settings |= settings
    model.optimize()
    return y.primal, model.result.message


def in_scipy(integer, **settings):
    rows = {"A_ub": [[6, 4], [1, 2]], "b_ub": [24, 6]}
    result = pdq.linprog([-5, -4], **rows, integrality=int(integer), options=settings)
    return result.x[1], result.message


def in_qpsolvers(_, **settings):
    return pdq.solve_qp([[1, 0], [0, 1]], [-5, -4], [[6, 4], [1, 2]], [24, 6], **settings)


TOOLS = [
    *(in_cvxpy, in_pulp, in_linopy, in_optlang, in_scipy),
    *(partial(it, name) for it in (in_pyomo, in_new_pyomo) for name in ("pdq", "pdq_persistent")),
]


@pytest.mark.parametrize("solve", TOOLS)
def test_integers_are_refused_by_name_unless_relaxed_and_marked(solve):
    with pytest.raises(REFUSALS, match=r"variables (x and y|0 and 1) are integer.*relax_integers"):
        solve(True)
    y, message = solve(True, relax_integers=True)
    assert (y, "2 integer columns were relaxed" in message) == (pytest.approx(1.5), True)
    assert "relaxed" not in solve(False, relax_integers=True)[1]


@pytest.mark.parametrize("name", ["pdq", "pdq_persistent"])
@pytest.mark.parametrize(
    "asking", [{"relax_integers": True}, {"options": {"relax_integers": True}}]
)
def test_pyomo_does_not_keep_one_calls_relaxation_for_the_next(name, asking):
    solver, m = pyo.SolverFactory(name), pyomo_model(True)
    solver.solve(m, **asking)
    with pytest.raises(util.IncompatibleModelError, match="integer"):
        solver.solve(m)
    solver.options["relax_integers"] = True
    for _ in range(2):
        assert "relaxed" in solver.solve(m).solver.message


@pytest.mark.parametrize("solve", [*TOOLS, in_qpsolvers])
def test_ctrl_c_is_raised(solve, ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        solve(False, presolve=False, callback=ctrl_c)


def test_a_callback_that_asks_to_stop_raises_nothing():
    assert in_qpsolvers(False, presolve=False, callback=lambda _: True) is None


@pytest.mark.parametrize("code", [2, 3])
def test_scipys_semi_continuous_variables_are_never_relaxed(code):
    with pytest.raises(pdq.InputError, match=f"variable 0 with integrality {code}"):
        pdq.linprog([1], bounds=(2, 5), integrality=code, relax_integers=True)
