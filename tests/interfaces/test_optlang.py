import copy
import pickle

import pytest
from optlang import glpk_interface

import pdq
from pdq.interfaces import optlang as pdq_interface


def plan(interface=pdq_interface):
    x, y, z = (interface.Variable(name, lb=0, ub=9) for name in "xyz")
    model = interface.Model(name="plan")
    model.add(interface.Constraint(x + 2 * y + z + 1, ub=9, name="labour"))
    model.add(interface.Constraint(3 * x + 2 * y, lb=1, ub=12, name="wood"))
    model.objective = interface.Objective(3 * x + 5 * y + z, direction="max")
    return model


def answer(model):
    assert model.optimize() == "optimal"
    tables = model.primal_values, model.reduced_costs, model.constraint_values, model.shadow_prices
    last, row = model.variables.z, model.constraints[-1]
    found = {
        f"{k} {name}": value for k, table in enumerate(tables) for name, value in table.items()
    }
    singles = model.objective.value, last.primal, last.dual, row.primal, row.dual
    return found | dict(enumerate(singles))


def add_column(m):
    m.add(w := m.interface.Variable("w", lb=0, ub=1))
    m.constraints.wood.set_linear_coefficients({w: 1})
    m.objective.set_linear_coefficients({w: 7})


def extend_objective(m):
    m.objective += 0.7 * m.variables.z


CHANGES = [
    lambda m: setattr(m.variables.y, "ub", 2.5),
    lambda m: setattr(m.constraints.labour, "ub", 9.5),
    lambda m: m.constraints.labour.set_linear_coefficients({m.variables.y: 1.5}),
    lambda m: m.add(m.interface.Constraint(m.variables.x + m.variables.z, ub=3.3, name="cut")),
    extend_objective,
    add_column,
    lambda m: setattr(m.variables.x, "name", "chairs"),
    lambda m: m.remove(m.variables.y),
    lambda m: m.remove("cut"),
    lambda m: setattr(m.objective, "direction", "min"),
]


def test_each_kind_of_change_gives_glpks_answer_by_pivots():
    ours, theirs = plan(), plan(glpk_interface)
    assert answer(ours) == pytest.approx(answer(theirs))
    for change in CHANGES:
        change(ours)
        change(theirs)
        assert answer(ours) == pytest.approx(answer(theirs))
        assert ours.result.iterations == 0
    assert str(ours.constraints.labour) == str(theirs.constraints.labour)


@pytest.mark.parametrize(
    "copied",
    [
        copy.deepcopy,
        lambda model: pickle.loads(pickle.dumps(model)),
        pdq_interface.Model.clone,
        lambda model: pdq_interface.Model.clone(glpk_interface.Model.clone(model)),
        lambda model: pdq_interface.Model.clone(model, use_json=False),
    ],
)
def test_a_copy_has_the_model_and_its_configuration(copied):
    model = plan()
    model.configuration.timeout, model.configuration.tolerances.feasibility = 30, 1e-9
    twin = copied(model)
    assert answer(twin) == pytest.approx(answer(model))
    assert (twin.configuration.timeout, twin.configuration.tolerances.feasibility) == (30, 1e-9)


def test_statuses_and_values_that_are_not_there():
    model = plan()
    assert (model.status, model.objective.value, model.variables.x.primal) == (None, None, None)
    model.variables.x.set_bounds(8, 9)
    assert model.optimize() == "infeasible"
    model.remove(list(model.constraints))
    model.variables.x.ub = None
    assert model.optimize() == "unbounded"
    model.add(pdq_interface.Variable("late"))
    assert model.primal_values["late"] is None
    model.configuration.settings["time_limit"] = 0
    assert model.optimize() == "time_limit"


def test_a_constant_counts_and_a_product_is_expanded():
    model = plan()
    x, y = model.variables.x, model.variables.y
    model.objective = pdq_interface.Objective(x * (y + 2) - x * y + 10, direction="max")
    assert answer(model)[0] == pytest.approx(18)


def test_what_is_not_a_linear_program_is_refused():
    model = plan()
    with pytest.raises(pdq.InputError, match="not linear"):
        model.objective = pdq_interface.Objective(model.variables.x**2)
    with pytest.raises(pdq.InputError, match="cubic is not linear"):
        model.add(pdq_interface.Constraint(model.variables.x**3, ub=1, name="cubic"))
    model.variables.z.type = "integer"
    with pytest.raises(pdq.InputError, match="variable z is integer"):
        model.optimize()
    model.variables.z.type = "continuous"
    assert answer(model)[0] == pytest.approx(21)


def test_a_model_from_the_hybrid_interface_has_no_time_limit():
    from optlang import hybrid_interface

    model = pdq_interface.Model.clone(plan(hybrid_interface))
    assert (model.configuration.timeout, model.optimize()) == (None, "optimal")
