import numpy as np
import pytest
from answers import assert_optimal, assert_vertex
from support import data_cases, run_program

import pdq
from benchmarks.comparison.simplex import highs_from_basis
from generators import disguises, planting
from pdq._core.problem import Solution
from pdq._driver import crossover as driver
from pdq._model import problem_of
from pdq._presolve import Presolved
from pdq._runtime import Stopper, TimeLimitReached
from pdq._simplex import optimum
from pdq._simplex.crossover import pushing
from pdq._simplex.lu import factorization
from pdq._simplex.pivoting.rounds import Rounds
from pdq._simplex.pivoting.vertex import vertex_near


@pytest.mark.parametrize("presolve", [True, False])
def test_degenerate_planted_optima(presolve):
    for seed in range(120):
        rng = np.random.default_rng(seed)
        shape = rng.integers(40), 1 + rng.integers(50), rng.uniform(0.05, 0.5), seed % 2 == 0
        model, objective = planting.with_optimum(seed, *shape)
        model = disguises.rescaled(disguises.with_dependent_rows(model, rng), rng, seed % 3)
        result = pdq.solve(model, crossover=True, presolve=presolve)
        assert_optimal(model, result, objective)
        assert_vertex(model, result)


@pytest.mark.parametrize("seed", range(10))
def test_simplex_pivots_finish_from_a_point_that_is_far_from_optimal(seed, monkeypatch):
    monkeypatch.setattr(factorization, "WORK_PER_FACTORIZATION", 0)
    model, objective = planting.with_optimum(seed, 40, 60, 0.15)
    start = Solution(np.ones(60), np.zeros(40), np.zeros(60))
    with np.errstate(all="ignore"):
        vertex = vertex_near(problem_of(model), start, 1e-8, Stopper())
        pushing.cross_over(vertex)
        assert Rounds(vertex, np.inf).run() is None
    assert model.c @ vertex.solution().x + model.offset == pytest.approx(objective)
    assert vertex.tableau.pivots > 5


@pytest.mark.parametrize(("supply", "demand"), [([1] * 30, [1] * 30), ([7, 5, 12], [6] * 4)])
@pytest.mark.parametrize("prices", [1, 3])
def test_assignment_and_transportation_with_ties_are_integral(supply, demand, prices):
    m, n = len(supply), len(demand)
    A = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))])
    c = np.random.default_rng(1).integers(0, prices, m * n)
    model = pdq.Model(c=c, A=A, row_lower=supply + demand, row_upper=supply + demand)
    result = pdq.solve(model, crossover=True)
    assert_optimal(model, result, pdq.solve(model).objective, 1e-7)
    np.testing.assert_array_equal(result.x, np.round(result.x))


@pytest.mark.parametrize("case", data_cases("netlib", lambda row: int(row["nonzeros"]) < 20000))
def test_highs_needs_no_pivot_from_our_basis(case):
    model = pdq.read(case["path"])
    result = pdq.solve(model, crossover=True)
    assert_optimal(model, result, float(case["objective"]))
    assert highs_from_basis(model, result.basis).getInfo().simplex_iteration_count == 0


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (ArithmeticError("it is singular"), "optimal", "failed: it is singular"),
        (TimeLimitReached(), "optimal", "time limit"),
        (KeyboardInterrupt(), "interrupted", "interrupted"),
    ],
)
def test_an_unfinished_crossover_keeps_the_interior_solution(monkeypatch, error, status, words):
    def fail(*_):
        raise error

    model, _ = planting.with_optimum(0)
    monkeypatch.setattr(optimum, "cross_over", fail)
    result = pdq.solve(model, crossover=True)
    assert (result.status, result.basis) == (status, None)
    assert words in result.message
    np.testing.assert_array_equal(result.x, pdq.solve(model).x)
    with pytest.raises(pdq.InputError, match="no basis"):
        result.write_basis("never.bas")


def test_the_precise_method_takes_over_from_pushes_that_fail(monkeypatch):
    def fail(*_):
        raise ArithmeticError("it is singular")

    model, objective = planting.with_optimum(0)
    monkeypatch.setattr(pushing, "push_duals", fail)
    monkeypatch.setattr(Rounds, "run", fail)
    result = pdq.solve(model, crossover=True)
    assert_optimal(model, result, objective)
    assert_vertex(model, result)


@pytest.mark.parametrize("barrier_fails", [False, True])
def test_a_wide_face_goes_to_the_barrier_and_still_ends_at_a_vertex(monkeypatch, barrier_fails):
    rng, faces, solve_face = np.random.default_rng(0), [], driver._face_optimum
    A = rng.random((20, 400))
    model = pdq.Model(c=A[0], A=A, row_lower=A.sum(axis=1), row_upper=A.sum(axis=1))

    def noted(*arguments):
        faces.append(None if barrier_fails else solve_face(*arguments))
        return faces[-1]

    monkeypatch.setattr(driver, "_face_optimum", noted)
    monkeypatch.setattr(pushing, "PATIENCE", 1e-3)
    result = pdq.solve(model, crossover=True)
    assert_optimal(model, result, A[0].sum())
    assert_vertex(model, result)
    assert len(faces) == 1
    assert barrier_fails or np.count_nonzero(faces[0].x > 1e-4) <= 20


def test_a_postsolved_basis_that_is_wrong_is_mended_on_the_users_model(monkeypatch):
    model, objective = planting.with_optimum(1, 30, 45)
    restore = Presolved.restored_vertex

    def spoiled(*arguments):
        solution, sides = restore(*arguments)
        return solution, np.roll(sides, 1)

    monkeypatch.setattr(Presolved, "restored_vertex", spoiled)
    result = pdq.solve(model, crossover=True)
    assert_optimal(model, result, objective)
    assert_vertex(model, result)


def test_the_basis_file_pairs_columns_with_rows(tmp_path):
    names = {"row_names": ["cap", "idle"], "col_names": ["x", "y", "z"]}
    A = [[1, 1, 1], [1, 0, 0]]
    model = pdq.Model(c=[3, 2, 1], A=A, row_upper=[4, 9], col_upper=3, maximize=True, **names)
    pdq.solve(model, crossover=True).write_basis(tmp_path / "b.bas")
    lines = [line.split() for line in (tmp_path / "b.bas").read_text().splitlines()]
    assert lines[1:] == [["UL", "x", "_"], ["XU", "y", "cap"], ["ENDATA"]]


@pytest.mark.parametrize("stem", ["x", "a_rather_long_name_"])
def test_clp_needs_no_pivot_from_our_basis_file(tmp_path, stem):
    model, _ = planting.with_optimum(3, 30, 45)
    model.col_names = [f"{stem}{j}" for j in range(45)]
    model.write(tmp_path / "m.mps")
    pdq.solve(model, crossover=True).write_basis(tmp_path / "m.bas")
    basis = ["-basisIn", tmp_path / "m.bas"]
    log = run_program("clp", tmp_path / "m.mps", "-presolve", "off", *basis, "-primalS").stdout
    assert "Optimal objective" in log
    assert " 0 iterations" in log
