"""The dual and the primal simplex method alone, with nothing to mend what they get wrong."""

import numpy as np
import pytest
from support import data_cases

import pdq
from generators import planting
from pdq._model import problem_of
from pdq._runtime import Stopper
from pdq._simplex.lu import factorization
from pdq._simplex.pivoting._dual import dual_simplex
from pdq._simplex.pivoting._points import solve_for_z
from pdq._simplex.pivoting._primal import primal_simplex
from pdq._simplex.pivoting.rounds import OutOfWork, Rounds
from pdq._simplex.pivoting.vertex import blank_vertex


def at_the_rows(model):
    vertex = blank_vertex(problem_of(model), Stopper())
    vertex.x[:] = vertex.at_nearest_bounds(np.ones(len(vertex.x), bool))
    vertex.tableau.choose_basis(np.empty(0, np.int32), 1.0)
    vertex.recompute()
    vertex.set_tolerances(1e-8)
    return vertex


def covering(rows, columns, density=0.1):
    rng = np.random.default_rng(0)
    A = rng.random((rows, columns)) * (rng.random((rows, columns)) < density)
    return pdq.Model(c=1 + rng.random(columns), A=A, row_lower=A.sum(axis=1) / 4, col_upper=1)


def solved_objective(model):
    vertex = at_the_rows(model)
    rounds = Rounds(vertex, np.inf)
    assert rounds.run() is None
    assert rounds.has_succeeded
    return model.c @ vertex.solution().x + model.offset


@pytest.mark.parametrize("seed", range(40))
def test_planted_optima(seed):
    model, objective = planting.with_optimum(seed, 40, 60, 0.2, seed % 2 == 0)
    assert solved_objective(model) == pytest.approx(objective)


@pytest.mark.parametrize("case", data_cases("netlib", lambda row: int(row["nonzeros"]) < 8000))
def test_netlib_from_the_rows(case):
    assert solved_objective(pdq.read(case["path"])) == pytest.approx(float(case["objective"]))


def test_updated_factors_and_weights_are_those_of_the_basis(monkeypatch):
    monkeypatch.setattr(factorization, "WORK_PER_FACTORIZATION", 1e12)
    vertex = at_the_rows(covering(60, 150))
    assert dual_simplex(vertex.tableau, np.inf) is None
    assert vertex.tableau.factors.updates == vertex.tableau.pivots > 50
    matrix = vertex.matrix
    full = np.transpose([matrix.times(unit) for unit in np.eye(matrix.columns)])
    basis = vertex.basis()
    inverse = np.linalg.inv(full[:, basis])
    np.testing.assert_allclose(full @ vertex.x, 0, atol=1e-10)
    z = np.empty(matrix.columns)
    solve_for_z(vertex.tableau, vertex.cost, z, 0)
    np.testing.assert_allclose(z, vertex.cost - vertex.cost[basis] @ inverse @ full, atol=1e-10)
    is_known = vertex.weight[basis] != 0
    assert is_known.sum() > 30
    np.testing.assert_allclose(vertex.weight[basis][is_known], (inverse**2).sum(axis=1)[is_known])


def test_one_long_step_flips_every_cheaper_item_of_a_knapsack():
    costs = np.random.default_rng(0).permutation(500) + 1
    vertex = at_the_rows(pdq.Model(c=costs, A=np.ones((1, 500)), row_lower=300.5, col_upper=1))
    assert dual_simplex(vertex.tableau, np.inf) is None
    assert vertex.tableau.pivots == 1
    vertex.recompute()
    np.testing.assert_array_equal(vertex.solution().x, np.clip(301.5 - costs, 0, 1))


def test_beales_example_does_not_cycle():
    A = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    model = pdq.Model(c=[-0.75, 20, -0.5, 6], A=A, row_upper=[0, 0, 1])
    assert solved_objective(model) == pytest.approx(-1.25)


def test_an_assignment_with_equal_costs_needs_few_pivots():
    n = 40
    A = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])
    vertex = at_the_rows(pdq.Model(c=np.zeros(n * n), A=A, row_lower=1, row_upper=1))
    Rounds(vertex, np.inf).run()
    assert not any(vertex.errors()[:3])
    assert vertex.tableau.pivots < 10 * n


def test_each_method_names_what_stops_it():
    stuck = at_the_rows(pdq.Model(c=[1, 1], A=[[1, 1]], row_lower=3, col_upper=1))
    assert dual_simplex(stuck.tableau, np.inf) == 2
    model = pdq.Model(c=[0, 1], A=[[1, -1]], row_upper=3, maximize=True)
    assert primal_simplex(at_the_rows(model).tableau, np.inf) == 1


def test_rounds_that_run_out_of_work_can_go_on():
    model = covering(60, 150)
    vertex = at_the_rows(model)
    with pytest.raises(OutOfWork):
        Rounds(vertex, 5000).run()
    assert 0 < vertex.tableau.pivots < 20
    Rounds(vertex, np.inf).run()
    assert model.c @ vertex.solution().x == pytest.approx(pdq.solve(model).objective)
