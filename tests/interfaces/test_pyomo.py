import io

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.common.errors import PyomoException
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory

import pdq
import pdq.interfaces.pyomo

QUIET = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def plan():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=lambda _, j: (0, [2.5, 9, 9, 1][j]))
    m.fixed = pyo.Var(domain=pyo.Integers)
    m.fixed.fix(7)
    x = m.x
    m.profit = pyo.Objective(expr=3 * x[0] + 6 * x[1] - 9 * x[2] - 4 * x[3] + m.fixed, sense=-1)
    m.rows = pyo.ConstraintList()
    for row in ((-1, x[0] + x[1], 4), x[0] + x[2] >= 5, x[1] + x[2] + x[3] == 4.25, x[1] <= 8):
        m.rows.add(row)
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return m


def answer(m):
    duals = [m.dual[row] for row in m.rows.values()]
    return [
        pyo.value(m.profit),
        *(v.value for v in m.x.values()),
        *(m.rc[v] for v in m.x.values()),
        *duals,
    ]


@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory])
def test_a_maximization_has_the_values_and_duals_of_highs(factory):
    ours, theirs = plan(), plan()
    assert pyo.check_optimal_termination(factory("pdq").solve(ours))
    ours.fixed.domain = theirs.fixed.domain = pyo.Reals
    factory("highs").solve(theirs)
    assert answer(ours) == pytest.approx(answer(theirs), abs=1e-6)


@pytest.mark.parametrize(
    ("change", "options", "condition"),
    [
        (lambda m: m.rows.add(m.x[0] >= 3), {}, "provenInfeasible"),
        (lambda m: m.rows.add(m.fixed <= 3), {}, "provenInfeasible"),
        (lambda m: (m.rows.deactivate(), m.x[1].setub(None)), {}, "unbounded"),
        (lambda m: None, {"time_limit": 0}, "maxTimeLimit"),
        (lambda m: None, {"solver_options": {"max_iterations": 0}}, "iterationLimit"),
    ],
)
def test_each_status(change, options, condition):
    change(m := plan())
    results = SolverFactory("pdq").solve(m, **QUIET, **options)
    assert results.termination_condition.name == condition
    with pytest.raises(util.NoOptimalSolutionError):
        SolverFactory("pdq").solve(m, **options)


def test_integers_are_refused():
    (m := plan()).fixed.unfix()
    with pytest.raises(util.IncompatibleModelError, match="variable fixed is integer"):
        SolverFactory("pdq").solve(m)


@pytest.mark.parametrize("name", ["plan.lp", "plan.mps"])
def test_a_file_that_pyomo_wrote_has_the_same_optimum(tmp_path, name):
    (m := plan()).write(str(tmp_path / name), io_options={"symbolic_solver_labels": True})
    expected = SolverFactory("pdq").solve(m).incumbent_objective
    assert pdq.solve(pdq.read(tmp_path / name)).objective == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_a_first_stage_that_is_fixed_at_its_own_answer_stays_feasible(seed):
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    plants, scenarios = range(4), range(5)
    demand = rng.uniform(50, 900, len(scenarios))
    m.build = pyo.Var(plants, bounds=(0, None))
    m.run = pyo.Var(plants, scenarios, bounds=(0, None))
    m.rows = pyo.ConstraintList()
    for s in scenarios:
        m.rows.add(sum(m.run[p, s] for p in plants) == demand[s])
        for p in plants:
            m.rows.add(m.run[p, s] <= rng.uniform(0.3, 1) * m.build[p])
    variables = [*m.build.values(), *m.run.values()]
    m.cost = pyo.Objective(expr=sum(rng.uniform(1, 30) * each for each in variables))
    first = SolverFactory("pdq").solve(m).incumbent_objective
    m.build.fix()
    assert SolverFactory("pdq").solve(m).incumbent_objective == pytest.approx(first, rel=1e-7)


@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory])
@pytest.mark.parametrize("row", [lambda m: m.x[0] >= 3, lambda m: m.fixed <= 3])
def test_a_failed_solve_leaves_no_multipliers(factory, row):
    factory("pdq").solve(m := plan())
    m.rows.add(row(m))
    factory("pdq").solve(m, **QUIET)
    assert (len(m.dual), len(m.rc)) == (0, 0)


@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory])
def test_the_log_goes_to_the_streams_of_tee(factory, capsys):
    stream, seen = io.StringIO(), []
    factory("pdq").solve(
        plan(), tee=stream, solver_options={"presolve": False, "callback": seen.append}
    )
    assert stream.getvalue().count("\n") > len(seen) > 2
    assert "primal obj" in stream.getvalue()
    assert capsys.readouterr() == ("", "")
    factory("pdq").solve(plan(), tee=True)
    assert "optimal, objective" in capsys.readouterr().out


def test_a_variable_whose_coefficients_are_all_zero_gets_a_value():
    m = plan()
    m.idle, m.whole, m.absent = (
        pyo.Var(bounds=(2, 5)),
        pyo.Var(domain=pyo.Integers, bounds=(0.5, 9)),
        pyo.Var(),
    )
    m.zero = pyo.Param(initialize=0, mutable=True)
    m.rows.add(m.x[0] + m.zero * m.idle + 0 * m.whole <= 9)
    SolverFactory("pdq").solve(m)
    assert (m.idle.value, m.whole.value, m.absent.value, m.rc[m.idle]) == (2, 1, None, 0)
    m.idle.setlb(6)
    assert SolverFactory("pdq").solve(m, **QUIET).termination_condition.name == "provenInfeasible"


@pytest.mark.parametrize("sense", [1, -1])
def test_a_fixed_variables_reduced_cost_is_the_objectives_slope(sense):
    m = plan()
    m.profit.set_value(-sense * m.profit.expr)
    m.profit.sense = sense
    m.rows[1].set_value((-1, m.x[0] + m.x[1], m.fixed - 3))
    m.rows[2].set_value(m.x[0] + m.fixed * m.x[2] / 7 >= m.fixed - 2)
    results = SolverFactory("pdq").solve(m, **QUIET, solver_options={"crossover": True})
    slope = results.solution_loader.get_reduced_costs([m.fixed])[m.fixed]
    assert m.x[0].value is None
    m.fixed.fix(7 + 1e-5, skip_validation=True)
    moved = SolverFactory("pdq").solve(m, solver_options={"crossover": True}).incumbent_objective
    assert slope == pytest.approx((moved - results.incumbent_objective) / 1e-5, rel=1e-4)
    assert m.rc[m.fixed] == pytest.approx(slope, rel=1e-4)
    assert abs(slope) != pytest.approx(1)


def test_a_model_that_is_fixed_at_its_own_answer_stays_feasible():
    SolverFactory("pdq").solve(m := plan(), solver_options={"presolve": False})
    m.x[3].value += 1e-10
    m.x.fix()
    assert SolverFactory("pdq").solve(m).incumbent_objective == pytest.approx(m.profit())
    assert all(row.active for row in m.rows.values())


@pytest.mark.parametrize(
    "component",
    [
        lambda m: pyo.SOSConstraint(var=m.x, sos=1),
        lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] <= 1),
        lambda m: pyo.LogicalConstraint(expr=pyo.BooleanVar(initialize=True)),
        lambda m: pyo.Objective(expr=m.x[0]),
    ],
)
def test_nothing_is_dropped(component):
    m = plan()
    m.extra = component(m)
    with pytest.raises((ValueError, PyomoException), match=r"extra|one objective"):
        SolverFactory("pdq").solve(m)


def curved_plan():
    m = plan()
    m.lone, m.weight = pyo.Var(), pyo.Param(mutable=True, initialize=2)
    x = m.x
    m.profit.expr -= m.weight * x[0] ** 2 - x[1] * x[0] + x[1] ** 2 + (m.lone - m.fixed - x[2]) ** 2
    return m


def highs_answer(m):
    m.fixed.domain = pyo.Reals
    SolverFactory("highs").solve(m)
    return answer(m)


@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory])
@pytest.mark.parametrize("name", ["pdq", "pdq_persistent"])
def test_a_quadratic_objective_has_the_values_and_duals_of_highs(factory, name):
    m = curved_plan()
    assert pyo.check_optimal_termination(factory(name).solve(m))
    assert m.profit.active
    assert m.lone.value == pytest.approx(7 + m.x[2].value)
    np.testing.assert_allclose(answer(m), highs_answer(curved_plan()), atol=1e-4)


def test_the_persistent_solver_follows_an_objective_in_and_out_of_being_quadratic():
    m, solver = curved_plan(), SolverFactory("pdq_persistent")
    for weight in (2, 9, 9, 0.5):
        m.weight = weight
        found = solver.solve(m)
        assert found.extra_info.result.basis is None
        assert found.incumbent_objective == pytest.approx(highs_answer(m.clone())[0], abs=1e-5)
    m.profit.expr = m.x[0] - m.x[2]
    assert solver.solve(m).extra_info.result.basis is not None
    m.profit.expr = -((m.x[0] - 2) ** 2)
    assert solver.solve(m).incumbent_objective == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("name", ["pdq", "pdq_persistent"])
def test_what_is_no_convex_qp_is_refused(name):
    (m := curved_plan()).weight = -1
    with pytest.raises(pdq.InputError, match="not convex"):
        SolverFactory(name).solve(m)
    (m := curved_plan()).profit.expr += m.x[0] ** 3
    with pytest.raises(PyomoException, match="profit"):
        SolverFactory(name).solve(m)
    (m := curved_plan()).disc = pyo.Constraint(expr=m.x[0] ** 2 <= 4)
    with pytest.raises(PyomoException, match="disc"):
        SolverFactory(name).solve(m)
    assert m.profit.active


def test_a_qp_that_pyomo_wrote_has_the_same_optimum(tmp_path):
    SolverFactory("pdq").solve(m := curved_plan())
    for name in ("plan.lp", "plan.mps"):
        m.write(str(tmp_path / name))
        assert pdq.solve(pdq.read(tmp_path / name)).objective == pytest.approx(m.profit())
