"""The tree steers the method, and must change no answer."""

import numpy as np
import pytest
from answers import assert_answer, assert_optimal, assert_vertex
from scipy.optimize import LinearConstraint, milp
from trees import FORMS, RandomProgram, without_tree

import pdq
from generators.two_stage import arrays_program


def peer_answer(model):
    rows = LinearConstraint(model.A, model.row_lower, model.row_upper)
    found = milp(model.c, constraints=rows, bounds=(model.col_lower, model.col_upper))
    return {0: "optimal", 2: "infeasible", 3: "unbounded"}[found.status], found.fun


@pytest.mark.parametrize("penalty", [50.0, 0.0])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_random_programs_get_a_peers_answer(tmp_path, seed, form, penalty):
    random = RandomProgram(seed, form, stages=2 + seed % 3, width=6, penalty=penalty)
    model = pdq.read(random.write(tmp_path))
    assert_answer(model, pdq.solve(model), *peer_answer(random.equivalent()), 1e-7)


@pytest.mark.parametrize(
    "settings",
    [{"presolve": False}, {"ndense": 5}, {"factorization": "qdldl"}, {"dense_columns": [0, 1]}],
    ids=str,
)
def test_settings_apply_as_to_any_model(settings):
    model = arrays_program(0, 50)
    assert_optimal(model, pdq.solve(model, **settings), peer_answer(model)[1])


def test_crossover_reaches_a_vertex():
    model = arrays_program(1, 60)
    result = pdq.solve(model, crossover=True)
    assert_optimal(model, result, peer_answer(model)[1])
    assert_vertex(model, result)


def test_a_quadratic_program():
    model = arrays_program(2, 200, curved=True)
    result = pdq.solve(model)
    assert_optimal(model, result, pdq.solve(without_tree(model)).objective, 1e-7)
    assert result.scenarios.probabilities @ result.scenarios.costs == pytest.approx(
        result.objective
    )


@pytest.mark.parametrize("scenarios", [20, 1000])
def test_certificates_pass_through_the_linking_sums(scenarios):
    model = arrays_program(3, scenarios)
    model.col_upper[12:] = 0.1
    result = pdq.solve(model)
    assert_answer(model, result, "infeasible")
    assert (result.first_stage, result.scenarios, result.fallbacks) == (None, None, ())
    model = arrays_program(3, scenarios)
    model.row_upper[0], model.c[0] = np.inf, -1e3
    assert_answer(model, pdq.solve(model), "unbounded")


def test_unlikely_scenarios_do_not_hold_the_barrier_back():
    shares = np.logspace(0, -9, 1500)
    model = arrays_program(4, len(shares), probabilities=shares / shares.sum())
    result, plain = pdq.solve(model), pdq.solve(without_tree(model))
    assert_optimal(model, result, plain.objective, 1e-7)
    assert result.iterations < 0.85 * plain.iterations


def test_an_unlikely_scenarios_cost_is_its_own_optimum():
    shares = np.array([0.5, 0.5, 1e-4, 1e-6, 0.0])
    model = arrays_program(5, 5, probabilities=shares / shares.sum())
    result, even = pdq.solve(model), arrays_program(5, 5)
    even.col_lower[:12] = even.col_upper[:12] = result.x[:12]
    costs = pdq.solve(even).scenarios.costs
    np.testing.assert_allclose(result.scenarios.costs[:4], costs[:4], rtol=1e-4)
    assert np.isnan(result.scenarios.costs[4])


@pytest.mark.parametrize("form", FORMS)
def test_a_scenarios_cost_is_that_of_its_path(tmp_path, form):
    random = RandomProgram(7, form)
    model = pdq.read(random.write(tmp_path))
    result, nodes = pdq.solve(model), [node for level in random.levels for node in level]

    def cost(node):
        data, number = random.core | node.values, nodes.index(node)
        suffix = f"@{number}" if number else ""
        return sum(data[x, "cost"] * result.value(x + suffix) for x in random.columns[node.stage])

    leaves = random.levels[-1]
    np.testing.assert_allclose(result.scenarios.costs, [sum(map(cost, n.path())) for n in leaves])
    np.testing.assert_allclose(result.scenarios.probabilities, [n.probability for n in leaves])
    assert result.first_stage == {name: result.value(name) for name in random.columns[0]}


def test_the_tree_gives_the_ordering_and_linking_sums_shrink_the_factor():
    model = arrays_program(6, 300, first=40)
    result, plain = pdq.solve(model), pdq.solve(without_tree(model))
    assert result.ordering == "tree"
    assert result.factor_nonzeros < plain.factor_nonzeros / 4
    assert_optimal(model, result, plain.objective)


def test_a_tree_that_no_longer_fits_the_matrix_changes_no_answer():
    model = arrays_program(7, 30)
    A = model.A.tolil()
    A[5, -1] = A[-1, 13] = 1.0
    model.A = A.tocsc()
    assert_optimal(model, pdq.solve(model), peer_answer(model)[1])


def test_a_solver_keeps_the_tree_until_its_shape_changes():
    solver = pdq.Solver(arrays_program(8, 100))
    assert solver.solve().ordering == "tree"
    solver.update(c=solver.model.c * np.linspace(1, 1.1, len(solver.model.c)))
    result = solver.solve()
    assert_optimal(solver.model, result, peer_answer(solver.model)[1])
    assert result.scenarios is not None
    solver.delete_rows([3])
    result = solver.solve()
    assert_optimal(solver.model, result, peer_answer(solver.model)[1])
    assert result.scenarios is None
