"""The rougher factors give the exact one's answers, and make way for it when they fail."""

import weakref

import numpy as np
import pytest
from answers import assert_optimal

import pdq
from benchmarks.comparison.simplex import simplex_answer
from generators import planting
from generators.changes import second_goal
from pdq._barrier.rays import FarkasFinder
from pdq._barrier.scaling import Scaling
from pdq._driver.context import Context
from pdq._driver.workspace import Workspace
from pdq._kkt import single, sparsified
from pdq._kkt.escalation import Escalation
from pdq._kkt.single import SinglePrecision
from pdq._kkt.solver import KktSolver
from pdq._kkt.sparsified import Sparsified
from pdq._model import problem_of
from pdq._runtime import Runtime
from pdq._settings import Settings


def mostly_slack(seed, rows=300, columns=200):
    rng = np.random.default_rng(seed)
    A = rng.random((rows, columns)) * (rng.random((rows, columns)) < 0.04)
    upper = np.where(rng.random(rows) < 0.1, 1.0, 30.0)
    return pdq.Model(c=-rng.random(columns), A=A, row_upper=upper, col_upper=2.0)


@pytest.fixture
def factors(monkeypatch):
    """The type of each iteration's factor."""
    used, factor = [], KktSolver.factor

    def noted(self, *arguments, **keywords):
        factor(self, *arguments, **keywords)
        used.append(type(self.systems.current))

    monkeypatch.setattr(KktSolver, "factor", noted)
    return used


@pytest.fixture(params=[SinglePrecision, Sparsified])
def approximation(request, monkeypatch):
    """As if the exact factor were very slow."""
    if request.param is SinglePrecision:
        monkeypatch.setattr(single, "SAVING", 1.0)
        monkeypatch.setattr(single, "LEAST_BUDGET", 0)
    else:
        monkeypatch.setattr(sparsified, "LEAST_BUDGET", 0)
        monkeypatch.setattr(sparsified, "FACTOR_SHARE", 1e3)
        monkeypatch.setattr(sparsified, "STEPS_SHARE", 1e3)
    return request.param


@pytest.mark.parametrize("seed", range(4))
def test_the_answer_is_as_exact(approximation, factors, seed):
    model = mostly_slack(seed)
    result = pdq.solve(model, presolve=False)
    assert_optimal(model, result, simplex_answer(model)[1])
    assert factors[:2] == [approximation] * 2
    assert result.fallbacks == ()


@pytest.mark.parametrize("approximation", [Sparsified], indirect=True)
def test_one_preconditioner_is_freed_before_the_next_is_factored(approximation, monkeypatch):
    factored, held, factor = weakref.WeakSet(), [], sparsified._Preconditioner.factor

    def counting(self):
        factored.add(self)
        held.append(len(factored))
        factor(self)

    monkeypatch.setattr(sparsified._Preconditioner, "factor", counting)
    pdq.solve(mostly_slack(0), presolve=False)
    assert len(held) > 2
    assert set(held) == {1}


@pytest.mark.parametrize("approximation", [Sparsified], indirect=True)
def test_a_preconditioner_that_does_not_fit_is_given_up(approximation, factors, monkeypatch):
    def refuse(self):
        raise MemoryError

    monkeypatch.setattr(sparsified._Preconditioner, "factor", refuse)
    model = mostly_slack(0)
    assert_optimal(model, pdq.solve(model, presolve=False), simplex_answer(model)[1])
    assert approximation not in factors


def test_one_that_breaks_down_is_given_up_for_good(approximation, factors, monkeypatch):
    solve = approximation.solve

    def spoiled(self, request, tolerance=None, is_begun=False):
        if len(factors) >= 2 and is_begun:
            request.dx[:] = request.dy[:] = np.nan
        return solve(self, request, tolerance, is_begun)

    monkeypatch.setattr(approximation, "solve", spoiled)
    model = mostly_slack(0)
    result = pdq.solve(model, presolve=False)
    assert_optimal(model, result, simplex_answer(model)[1])
    assert factors.count(approximation) == 2
    assert result.fallbacks == ()


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_certificates_are_still_found(approximation, status):
    model = getattr(planting, status)(3, 40, 60, 0.1)
    result = pdq.solve(model, presolve=False)
    assert result.status == status
    assert pdq.check(model, result)


@pytest.mark.parametrize("approximation", [Sparsified], indirect=True)
def test_a_certificate_is_cleared_column_by_column_without_the_exact_factor(
    approximation, monkeypatch
):
    """Its entries must not fall along the chain, and lifting each pushes the next one over."""
    A = np.eye(8, 7) - np.eye(8, 7, -1)
    problem = problem_of(pdq.Model(c=np.zeros(7), A=A, row_lower=1.0))
    workspace = Workspace(problem, Scaling(), Context(Settings(), Runtime()))
    monkeypatch.setattr(Escalation, "exact", lambda self: pytest.fail("it was set up"))
    finder = FarkasFinder(workspace.scaled.form, workspace.set_up_kkt().systems)
    y = finder._projected(1 + 1e-9 * np.arange(8) + 1e-5 * (np.arange(8) == 0))
    assert y == pytest.approx(np.full(8, y[0]), rel=1e-12)


@pytest.mark.parametrize("approximation", [Sparsified], indirect=True)
@pytest.mark.parametrize("seed", range(4))
def test_conjugate_gradients_keep_up_with_a_second_goal(approximation, factors, seed):
    model = mostly_slack(seed)
    model = second_goal(model, pdq.solve(model).x, np.random.default_rng(0))
    factors.clear()
    result = pdq.solve(model, presolve=False)
    assert_optimal(model, result, simplex_answer(model)[1], 1e-6)
    assert (result.fallbacks, set(factors)) == ((), {approximation})


@pytest.mark.parametrize("settings", [{"factorization": "supernodal"}, {"regularization": "fixed"}])
def test_a_forced_method_is_exact(approximation, factors, settings):
    pdq.solve(mostly_slack(0), presolve=False, **settings)
    assert factors
    assert approximation not in factors


def test_single_precision_shifts_further_when_pivots_vanish(factors, monkeypatch):
    monkeypatch.setattr(single, "SAVING", 1.0)
    monkeypatch.setattr(single, "LEAST_BUDGET", 0)
    # This shift takes every pivot to zero or past it.
    monkeypatch.setattr(single, "PIVOT_SHIFTS", (-1.0, single.PIVOT_SHIFTS[-1]))
    model = mostly_slack(0)
    result = pdq.solve(model, presolve=False)
    assert_optimal(model, result, simplex_answer(model)[1])
    assert factors[:3] == [SinglePrecision] * 3
