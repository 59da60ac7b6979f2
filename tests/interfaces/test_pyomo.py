import numpy as np
import pyomo.environ as pyo
import pytest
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
