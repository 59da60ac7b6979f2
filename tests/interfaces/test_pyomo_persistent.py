import io

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory

import pdq.interfaces.pyomo  # noqa: F401

QUIET = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def plan():
    m = pyo.ConcreteModel()
    m.price, m.hours, m.need, m.most = (
        pyo.Param(initialize=value, mutable=True) for value in (3, 8, 2, 5)
    )
    m.x, m.y, m.z = pyo.Var(bounds=(0, m.most)), pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 3.7))
    m.extra = pyo.Expression(expr=0 * m.y)
    m.profit = pyo.Objective(expr=m.price * m.x + 5 * m.y + m.z + 1, sense=pyo.maximize)
    m.labour = pyo.Constraint(expr=m.x + m.need * m.y + m.z <= m.hours)
    m.wood = pyo.Constraint(expr=(1, 3 * m.x + 2 * m.y + m.extra + 1, 13))
    m.cuts = pyo.ConstraintList()
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return m


def add_column(m):
    m.w = pyo.Var(bounds=(0, 1))
    m.extra.expr = m.w
    m.profit.expr = m.profit.expr + 7 * m.w


CHANGES = [
    lambda m: m.price.set_value(6.5),
    lambda m: m.hours.set_value(9),
    lambda m: m.need.set_value(1.25),
    lambda m: m.most.set_value(0.5),
    lambda m: m.cuts.add(m.y - m.z <= 2.3),
    lambda m: m.z.fix(1.1),
    lambda m: m.z.set_value(1.3),
    lambda m: m.z.unfix(),
    add_column,
    lambda m: m.y.setub(3.1),
    lambda m: m.cuts.deactivate(),
    lambda m: m.labour.set_value(m.x + m.y + 2 * m.z <= 7),
    lambda m: m.profit.set_sense(pyo.minimize),
]


def answer(m):
    rows = list(m.component_data_objects(pyo.Constraint, active=True))
    return [pyo.value(m.profit), m.x.value, m.y.value, m.z.value, m.rc[m.z], *map(m.dual.get, rows)]


@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory])
def test_each_kind_of_change_gives_what_a_fresh_solve_does(factory):
    ours, fresh, solver = plan(), plan(), factory("pdq_persistent")
    solver.solve(ours)
    for change in CHANGES:
        change(ours)
        change(fresh)
        assert pyo.check_optimal_termination(solver.solve(ours))
        factory("pdq").solve(fresh)
        assert answer(ours) == pytest.approx(answer(fresh), abs=1e-6)


def test_no_change_needs_the_barrier():
    m, solver = plan(), SolverFactory("pdq_persistent")
    assert solver.is_persistent()
    solver.solve(m)
    for change in CHANGES:
        change(m)
        result = solver.solve(m).extra_info.result
        assert (result.iterations, "simplex" in result.times) == (0, True)


def test_changes_can_be_told_in_place_of_found():
    m, solver = plan(), SolverFactory("pdq_persistent")
    for name in solver.config.auto_updates:
        solver.config.auto_updates[name] = False
    solver.set_instance(m)
    m.hours.set_value(4)
    assert solver.solve(m).incumbent_objective == pytest.approx(22)
    solver.update_parameters()
    assert solver.solve(m).incumbent_objective == pytest.approx(13)
    solver.add_constraints([m.cuts.add(m.x <= 0)])
    assert solver.solve(m).incumbent_objective == pytest.approx(11)


def test_the_calls_of_the_older_persistent_solvers():
    m, solver = plan(), pyo.SolverFactory("pdq_persistent")
    with pytest.raises(RuntimeError, match="set_instance"):
        solver.solve()
    solver.set_instance(m)
    m.w = pyo.Var(bounds=(0, 1))
    solver.add_var(m.w)
    solver.add_constraint(cut := m.cuts.add(m.y <= m.w))
    m.x.fix(0)
    solver.update_var(m.x)
    solver.solve(save_results=False)
    assert pyo.value(m.profit) == pytest.approx(9.7)
    solver.remove_constraint(cut)
    cut.deactivate()
    solver.solve()
    assert pyo.value(m.profit) == pytest.approx(21)


def test_it_goes_on_after_an_infeasible_model_and_after_another_model():
    m, solver, log = plan(), SolverFactory("pdq_persistent"), io.StringIO()
    solver.solve(m)
    m.hours.set_value(-1)
    assert solver.solve(m, **QUIET).termination_condition.name == "provenInfeasible"
    assert not len(m.dual)
    m.hours.set_value(8)
    assert solver.solve(m, tee=[log]).incumbent_objective == pytest.approx(22)
    assert "optimal, objective 22" in log.getvalue()
    assert solver.solve(plan(), solver_options={"crossover": False}).extra_info.result.basis is None


@pytest.mark.parametrize(
    ("spoil", "mend", "words"),
    [
        (lambda m: m.cuts.add(m.x * m.y <= 1), lambda m: m.cuts.deactivate(), "not linear"),
        (lambda m: setattr(m.z, "domain", pyo.Integers), lambda m: m.z.fix(0), "z is integer"),
    ],
)
def test_what_is_not_linear_is_refused_until_it_is_mended(spoil, mend, words):
    m, solver = plan(), SolverFactory("pdq_persistent")
    solver.solve(m)
    spoil(m)
    for _ in range(2):
        with pytest.raises(util.IncompatibleModelError, match=words):
            solver.solve(m)
    mend(m)
    assert solver.solve(m).incumbent_objective == pytest.approx(22)
