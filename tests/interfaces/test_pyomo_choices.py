"""The persistent solver's own calls hold, and nothing in a model is passed over."""

import pyomo.environ as pyo
import pytest
from pyomo import gdp, mpec, network
from pyomo.contrib.solver.common.util import IncompatibleModelError

import pdq.interfaces.pyomo  # noqa: F401


def plan():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 3)), pyo.Var(bounds=(0, 3))
    m.profit = pyo.Objective(expr=3 * m.x + 2 * m.y, sense=pyo.maximize)
    m.part = pyo.Block()
    m.part.most = pyo.Constraint(expr=m.x + m.y <= 4)
    m.slack = pyo.Constraint(expr=m.x + m.y <= 10)
    return m


@pytest.fixture
def m():
    return plan()


@pytest.fixture
def solver(m):
    solver = pyo.SolverFactory("pdq_persistent")
    solver.set_instance(m)
    return solver


@pytest.fixture
def point(m, solver):
    """It solves twice, since each solve looks for changes."""

    def point():
        for _ in range(2):
            solver.solve()
        return m.x.value, m.y.value

    return point


def disjunction(m):
    m.more = gdp.Disjunction(expr=[[m.x <= 1], [m.y <= 0]])


def logic(m):
    m.flag = pyo.BooleanVar()
    m.more = pyo.LogicalConstraint(expr=m.flag.implies(~m.flag))


def complementarity(m):
    m.more = mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0))


def arc(m):
    m.source, m.sink = (network.Port(initialize={"flow": it}) for it in (m.x, m.y))
    m.part.more = network.Arc(source=m.source, destination=m.sink)


def sos_suffix(m):
    m.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.sosno[m.x] = m.sosno[m.y] = 1


@pytest.mark.parametrize("name", ["pdq", "pdq_persistent"])
@pytest.mark.parametrize("add", [disjunction, logic, complementarity, arc, sos_suffix])
def test_an_unknown_component_is_refused_whenever_it_comes(m, name, add):
    used = pyo.SolverFactory(name)
    used.solve(m)
    add(m)
    for solver in (used, pyo.SolverFactory(name)):
        with pytest.raises(IncompatibleModelError, match=r"more|sosno"):
            solver.solve(m)


def test_once_it_is_transformed_it_is_solved(m, point):
    arc(m)
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)
    assert point() == (2, 2)


def test_a_removed_constraint_stays_out_until_it_is_added(m, solver, point):
    solver.remove_constraint(m.part.most)
    assert point() == (3, 3)
    solver.add_constraint(m.part.most)
    assert point() == (3, 1)
    solver.remove_block(m.part)
    assert point() == (3, 3)


def test_or_until_the_model_has_dropped_it_and_taken_it_back(m, solver, point):
    solver.remove_constraint(m.part.most)
    m.part.deactivate()
    assert point() == (3, 3)
    m.part.activate()
    assert point() == (3, 1)


def test_an_added_constraint_stays_in_though_it_is_not_active(m, solver, point):
    m.cut, m.dual = pyo.Constraint(expr=m.x <= 2), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.cut.deactivate()
    solver.add_constraint(m.cut)
    assert (point(), m.dual[m.cut]) == ((2, 2), 1)
    solver.remove_constraint(m.cut)
    assert point() == (3, 1)


@pytest.mark.parametrize("is_active", [True, False])
def test_an_objective_holds_until_the_model_has_a_newer_one(m, solver, point, is_active):
    m.other = pyo.Objective(expr=m.x + 5 * m.y, sense=pyo.maximize)
    if not is_active:
        m.other.deactivate()
    solver.set_objective(m.other)
    assert point() == (1, 3)
    m.other.sense = pyo.minimize
    assert point() == (0, 0)
    m.other.deactivate()
    m.profit.deactivate()
    m.newer = pyo.Objective(expr=m.y - m.x)
    assert point() == (3, 0)


def test_an_error_undoes_no_choice_and_hides_no_constraint(m, solver, point):
    solver.remove_constraint(m.part.most)
    m.curved = pyo.Constraint(expr=m.x * m.y <= 1)
    for attempt in (lambda: solver.add_constraint(m.curved), point):
        with pytest.raises(IncompatibleModelError, match="curved is not linear"):
            attempt()
    m.curved.deactivate()
    assert point() == (3, 3)
    solver.set_instance(m)
    assert point() == (3, 1)
