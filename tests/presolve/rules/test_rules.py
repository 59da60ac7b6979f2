"""Each rule runs alone on a model that invites it, and its undo must give an optimum."""

from functools import partial

import numpy as np
import pytest
from answers import assert_optimal
from scipy import sparse

import pdq
from benchmarks.comparison.simplex import simplex_answer
from generators import disguises, planting
from pdq._check.checker import DirectChecker
from pdq._check.rule import rule_for
from pdq._driver.context import Context
from pdq._driver.jobs.program import ConvexProgram, Derived
from pdq._driver.recovery import follow
from pdq._model import problem_of
from pdq._presolve import Presolved, presolve, reducing
from pdq._presolve._lp import Lp
from pdq._presolve._stack import PostsolveStack
from pdq._presolve.rules import _columns, _parallel, _rows, _substitution
from pdq._report.result import result_of
from pdq._runtime import Runtime, Stopper

INF = np.inf
ROWS, COLUMNS = partial(_rows.reduce_rows, longest=100), _columns.reduce_columns
SINGLETONS, DOMINATED = _substitution.remove_singleton_columns, _columns.fix_dominated_columns
DOUBLETONS = _substitution.substitute_doubleton_equations
FREE = partial(_substitution.substitute_free_columns, most_fill=10)
PARALLEL_ROWS, PARALLEL_COLUMNS = _parallel.merge_parallel_rows, _parallel.merge_parallel_columns
RULES = [ROWS, COLUMNS, SINGLETONS, DOMINATED, DOUBLETONS, FREE, PARALLEL_ROWS, PARALLEL_COLUMNS]


def checker_of(model):
    return DirectChecker(rule_for(problem_of(model), 1e-8))


def reduced_by(model, rules):
    problem = problem_of(model)
    lp, stack = Lp(problem), PostsolveStack()
    for rule in rules:
        rule(lp, stack)
        lp.verify()
    return Presolved(problem, checker_of(model), lp, stack)


def solved_once(model, presolved):
    """With no second attempt on the original model to hide a wrong undo."""
    context, rule = Context(pdq.Settings(), Runtime()), rule_for(problem_of(model), 1e-8)
    job = ConvexProgram(rule, context)
    job.reduced = job._given = Derived(presolved.reduced, presolved)

    def take(start):
        follow(run := start(), context)
        run.test.conclude()

    with np.errstate(all="ignore"):
        for proof in presolved.evident_proofs():
            job.incumbent.add_proof(proof)
        if not job.answer():
            take(job.start_presolved)
        if not job.answer() and not job.incumbent.has_ray:
            take(job.start_homogeneous)
        if job.incumbent.has_ray:
            take(job.start_costless)
    return result_of(model, rule, job.answer(), context.runtime)


def model_of(c, A, rows, columns=(0, INF)):
    names = ("row_lower", "row_upper", "col_lower", "col_upper")
    return pdq.Model(c=c, A=A, **dict(zip(names, (*rows, *columns), strict=True)))


CASES = {
    "empty row": (ROWS, [1, 2], [[0, 0], [1, 1]], ([-1, 1], INF), (0, INF), (1, 2)),
    "singleton row": (ROWS, [1, 2], [[0, -2], [1, 1]], ([-INF, 3], [-2, INF]), (0, INF), (1, 2)),
    "redundant row": (ROWS, [-1, -2], [[1, 1], [1, 2]], (-INF, [9, 2]), (0, 1), (1, 2)),
    "forcing row": (ROWS, [-1, -3, 1], [[1, 2, 0], [1, 1, 1]], ([-INF, 1], [0, 5]), (0, 9), (0, 1)),
    "fixed column": (COLUMNS, [1, 2], [[1, 1]], (3, INF), ([0, 1], [INF, 1]), (1, 1)),
    "empty column": (COLUMNS, [1, -2], [[1, 0]], (3, INF), (0, 5), (1, 1)),
    "dual fixing": (COLUMNS, [-1, 2], [[1, 1]], (-INF, 3), (0, INF), (1, 1)),
    "costless ray": (COLUMNS, [1, 0], [[1, 1], [1, 0]], ([3, 1], INF), (0, INF), (1, 1)),
    "dominated": (DOMINATED, [1, 1, 5], [[1, 0, 1], [0, 1, 2]], (1, 1), (0, INF), (2, 2)),
    "slack": (SINGLETONS, [-1, -1, 0], [[1, 2, 1]], (4, 4), (0, 1.5), (1, 2)),
    "free singleton": (SINGLETONS, [1, 1], [[1, 2]], (4, INF), ([0, -INF], [3, INF]), (0, 1)),
    "implied-free singleton": (SINGLETONS, [1, 3], [[-1, 2]], (4, 4), (0, [3, 9]), (0, 1)),
    "doubleton": (DOUBLETONS, [1, 3], [[2, 1], [1, 3]], ([4, 1], [4, 20]), (0, [3, 3]), (1, 1)),
    "substitution": (
        FREE,
        [1, 1, 2],
        [[1, -1, -1], [1, 2, 1]],
        ([0, 3], [0, INF]),
        (0, INF),
        (1, 2),
    ),
    "only stop": (
        FREE,
        [2, 1, 1],
        [[1, -1, -2], [1, 2, 1]],
        ([1, -INF], [INF, 9]),
        (0, INF),
        (1, 2),
    ),
    "parallel rows": (
        PARALLEL_ROWS,
        [1, 2],
        [[1, 1], [-2, -2]],
        ([1, -9], [5, -4]),
        (0, 9),
        (1, 2),
    ),
    "split variable": (PARALLEL_COLUMNS, [1, -1], [[1, -1]], (-2, INF), (0, INF), (1, 1)),
    "dearer twin": (PARALLEL_COLUMNS, [1, 3], [[1, 2], [2, 4]], (1, 9), (0, INF), (2, 1)),
}


@pytest.mark.parametrize("name", CASES)
def test_a_rule_removes_what_it_should_and_its_undo_is_optimal(name):
    rule, c, A, rows, columns, shape = CASES[name]
    model = model_of(c, A, rows, columns)
    presolved = reduced_by(model, [rule])
    assert (presolved.reduced.A.rows, presolved.reduced.A.columns) == shape
    assert_optimal(model, solved_once(model, presolved), simplex_answer(model)[1])


def test_rules_in_any_order_restore_interior_optima_and_certificates():
    removed = 0
    for seed in range(240):
        rng, shape = np.random.default_rng(seed), (seed, 9, 12, 0.2)
        status = ("optimal", "infeasible", "unbounded")[seed % 3]
        model, objective = planting.with_optimum(*shape)
        model = model if status == "optimal" else getattr(planting, status)(*shape)
        model = disguises.rescaled(model, rng, decades=seed % 2)
        presolved = reduced_by(model, [RULES[k] for k in rng.integers(0, len(RULES), 20)])
        removed += 12 - presolved.reduced.A.columns
        result = solved_once(model, presolved)
        assert result.status == status, seed
        assert pdq.check(model, result)
        assert status != "optimal" or result.objective == pytest.approx(objective, abs=1e-6)
    assert removed > 240 * 6


def test_a_wrong_postsolve_is_recovered_from_and_not_reported(monkeypatch):
    model, objective = planting.with_optimum(1)
    restored = Presolved._restored
    monkeypatch.setattr(Presolved, "_restored", lambda *a, **k: [v + 1 for v in restored(*a, **k)])
    result = pdq.solve(model)
    assert_optimal(model, result, objective)
    assert result.fallbacks[-1].action == "finished with the simplex method"


def test_a_chain_that_magnifies_residuals_keeps_its_optimum():
    size = 12
    A = np.eye(size - 1, size, 1) - 5 * np.eye(size - 1, size)
    model = model_of(np.eye(size)[-1], A, (0, 0), (np.eye(size)[0] * 1e-3, INF))
    assert_optimal(model, pdq.solve(model), 1e-3 * 5 ** (size - 1))


def test_a_long_row_does_not_make_the_search_quadratic(monkeypatch):
    size, made = 4000, []
    chain = sparse.eye_array(size - 1, size) - sparse.eye_array(size - 1, size, k=1)
    model = model_of(np.ones(size), sparse.vstack([chain, np.ones((1, size))]), (1, 1), (-INF, INF))
    monkeypatch.setattr(reducing, "Lp", lambda problem: made.append(Lp(problem)) or made[0])
    assert presolve(problem_of(model), checker_of(model), Stopper()).reduced.A.columns == 0
    assert made[0].searched < 10 * model.A.nnz


@pytest.mark.parametrize("other_rows", [0, 400])
def test_a_long_row_is_measured_once_the_short_ones_have_settled(other_rows):
    """With many other rows it is measured by itself, and without, in a pass down the columns."""
    size, rng = 3 * reducing.LONG_ROW, np.random.default_rng(0)
    others = rng.normal(size=(other_rows, size)) * (rng.random((other_rows, size)) < 0.1)
    A = np.vstack([np.ones((1, size)), np.eye(size), others])
    upper = np.r_[size + 1, np.ones(size), np.full(other_rows, 0.1)]
    model = model_of(-np.ones(size), A, (-INF, upper))
    reduced = presolve(problem_of(model), checker_of(model), Stopper()).reduced
    assert reduced.A.transposed().lengths().max(initial=0) < size / 2
    assert_optimal(model, pdq.solve(model), simplex_answer(model)[1])


def test_the_regularized_problem_is_never_presolved():
    assert "presolve" not in pdq.solve(planting.with_optimum(1)[0], regularization="fixed").times


@pytest.mark.parametrize("seed", range(5))
def test_a_chain_of_forcing_rows_keeps_the_signs_of_its_huge_multipliers(seed):
    # A plant starts idle, and each hour's output is limited by that of the two before.
    hours, rng = 100, np.random.default_rng(seed)
    A = np.eye(hours) - sum(np.diag(rng.uniform(1, 2, hours - k), -k) for k in (1, 2))
    c = np.append(-rng.uniform(1, 2, hours), 1)
    model = pdq.Model(c=c, A=np.c_[A, np.zeros(hours)], row_upper=0, col_lower=[0] * hours + [1])
    result = pdq.solve(model)
    assert (result.status, result.objective, result.fallbacks) == ("optimal", 1, ())
    assert np.abs(result.row_duals).max() > 1e25
