"""Big-Ms, budgets, noise, penalties, tiny units and rounded data, with exactly known answers."""

import csv
from pathlib import Path

import numpy as np
import pytest
from answers import assert_feasible

import pdq
from benchmarks.comparison.dirty import DirtyTrial
from benchmarks.comparison.judge import Claim
from generators import disguises, families, planting
from generators.hazards import HAZARDS

FOLDER = Path(__file__).with_name("numerics")
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))
MODES = [{}, {"crossover": True}, {"presolve": False}]


def assert_case(model, result, case):
    assert result.status == case["status"], result.message
    assert pdq.check(model, result)
    if result.status == "optimal":
        assert result.objective == pytest.approx(float(case["objective"]), rel=1e-6, abs=0)
        assert_feasible(model, result.x)


@pytest.mark.parametrize("settings", MODES, ids=str)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_written_case(case, settings):
    model = pdq.read(FOLDER / case["file"])
    result = pdq.solve(model, **settings)
    assert_case(model, result, case)
    assert (result.basis is not None) == ("crossover" in settings and result.status == "optimal")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_solver_gives_the_same_answers_cold_and_warm(case):
    model = pdq.read(FOLDER / case["file"])
    solver = pdq.Solver(model)
    for _ in range(2):
        assert_case(model, solver.solve(), case)


@pytest.mark.parametrize("kind", range(len(HAZARDS)), ids=lambda kind: HAZARDS[kind].__name__)
def test_generated_models_against_exact_arithmetic(kind):
    for seed in range(kind, 25 * len(HAZARDS), len(HAZARDS)):
        trial = DirtyTrial(seed)
        for settings in MODES:
            result = pdq.solve(trial.model, **settings)
            assert trial.verdict(Claim(result.status, result.x)) == "right", (seed, settings)


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(626, id="a vertex whose small reduced cost hides a long edge"),
        pytest.param(9766, id="crossover to such a vertex"),
        pytest.param(11956, id="right-hand sides that are all leftovers"),
    ],
)
def test_rare_generated_models(seed):
    trial = DirtyTrial(seed)
    result = pdq.solve(trial.model, crossover=True)
    assert trial.verdict(Claim(result.status, result.x)) == "right"


def transport_with_float32_marginals(size):
    rng = np.random.default_rng(size)
    masses = rng.dirichlet(np.ones(size), 2).astype(np.float32).astype(np.float64).ravel()
    A = families.transport_matrix(size, size)
    return pdq.Model(c=rng.random(size * size), A=A, row_lower=masses, row_upper=masses)


@pytest.mark.parametrize("size", [5, 60])
def test_the_tolerance_decides_whether_rounded_marginals_conflict(size):
    model = transport_with_float32_marginals(size)
    assert abs(model.row_lower[:size].sum() - model.row_lower[size:].sum()) > 1e-9
    result = pdq.solve(model)
    assert result.status == "optimal"
    assert_feasible(model, result.x)
    assert pdq.solve(model, tolerance=1e-13).status == "infeasible"


@pytest.mark.parametrize(("tolerance", "status"), [(1e-8, "infeasible"), (1e-5, "optimal")])
def test_a_looser_tolerance_forgives_a_larger_shortfall(tolerance, status):
    model = pdq.Model(c=[1, 2], A=[[1, 1]], row_lower=2 + 1e-5, col_upper=1)
    assert pdq.solve(model, tolerance=tolerance).status == status


@pytest.mark.parametrize("seed", range(5))
def test_a_large_constant_does_not_change_x(seed):
    model = disguises.changed(planting.with_optimum(seed)[0], offset=0)
    shifted = pdq.solve(disguises.changed(model, offset=1e13))
    np.testing.assert_allclose(shifted.x, pdq.solve(model).x, rtol=1e-6, atol=1e-6)
