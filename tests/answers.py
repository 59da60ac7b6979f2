"""Checks of each kind of answer, by plain NumPy and independent of pdq's own."""

import numpy as np
from scipy import sparse


def assert_feasible(model, x):
    for value, lower, upper, terms in (
        (model.A @ x, model.row_lower, model.row_upper, abs(model.A) @ abs(x)),
        (x, model.col_lower, model.col_upper, abs(x)),
    ):
        assert np.all(lower - value <= 1e-7 * np.clip(abs(lower), 1, 10) + 1e-14 * terms)
        assert np.all(value - upper <= 1e-7 * np.clip(abs(upper), 1, 10) + 1e-14 * terms)


def assert_optimal(model, result, objective, tolerance=1e-8):
    """The objective is right, and the optimality conditions hold by plain NumPy."""
    assert result.status == "optimal", result.message
    assert abs(result.objective - objective) <= tolerance * max(1, abs(objective))
    x, y, z = result.x, result.row_duals, result.reduced_costs
    sense, dual_objective = -1 if model.maximize else 1, model.offset
    assert_feasible(model, x)
    for multiplier, lower, upper in (
        (y, model.row_lower, model.row_upper),
        (z, model.col_lower, model.col_upper),
    ):
        pressed = np.where(sense * multiplier > 0, lower, upper)
        finite = np.isfinite(pressed)
        scale = np.maximum(1, abs(model.c)) if multiplier is z else np.ones(len(y))
        assert np.all(abs(multiplier[~finite]) <= 1e-7 * scale[~finite])
        dual_objective += multiplier[finite] @ pressed[finite]
    terms = abs(model.A.T) @ abs(y) + abs(z) + abs(model.c)
    residual = model.c - model.A.T @ y - z
    if model.Q is not None:
        terms, residual = terms + abs(model.Q) @ abs(x), residual + model.Q @ x
        dual_objective -= x @ model.Q @ x / 2
    assert np.all(abs(residual) <= 1e-7 * np.maximum(1, abs(model.c)) + 1e-12 * terms)
    assert abs(dual_objective - result.objective) <= 1e-8 * max(1, abs(result.objective))


def assert_infeasible(model, result):
    assert result.status == "infeasible", result.message
    y = result.certificate
    priced = model.A.T @ y
    priced[abs(priced) <= 1e-12 * (abs(model.A.T) @ abs(y))] = 0
    least = y[y > 0] @ model.row_lower[y > 0] + y[y < 0] @ model.row_upper[y < 0]
    up, down = priced > 0, priced < 0
    most = priced[up] @ model.col_upper[up] + priced[down] @ model.col_lower[down]
    assert least > most


def assert_unbounded(model, result):
    assert result.status == "unbounded", result.message
    ray, x = result.certificate, result.x
    assert_feasible(model, x)
    assert (model.c @ ray > 0) if model.maximize else (model.c @ ray < 0)
    for matrix, lower, upper in (
        (model.A, model.row_lower, model.row_upper),
        (sparse.eye_array(len(x)), model.col_lower, model.col_upper),
    ):
        change, rounding = matrix @ ray, 1e-12 * (abs(matrix) @ abs(ray))
        assert np.all(np.isinf(upper[change > rounding]))
        assert np.all(np.isinf(lower[change < -rounding]))
    if model.Q is not None:
        ray = result.certificate
        assert np.all(abs(model.Q @ ray) <= 1e-12 * (abs(model.Q) @ abs(ray)))


def assert_answer(model, result, status, objective=None, tolerance=1e-8):
    if status == "optimal":
        objective = result.objective if objective is None else objective
        assert_optimal(model, result, objective, tolerance)
    else:
        {"infeasible": assert_infeasible, "unbounded": assert_unbounded}[status](model, result)


def assert_active_set(model, result):
    """A column is at a bound exactly if its status says so, and only then has a reduced cost."""
    basis, x = result.basis, result.x
    assert basis is not None, result.message
    is_off = (model.col_lower < x) & (x < model.col_upper)
    assert (is_off == (basis.col_status == "basic")).all()
    assert not result.reduced_costs[is_off].any()
    assert not result.row_duals[basis.row_status == "basic"].any()
    allowed = 1e-7 + 1e-14 * (abs(model.A) @ abs(x))
    for word in ("lower", "upper"):
        assert (x == getattr(model, f"col_{word}"))[basis.col_status == word].all()
        missed = abs(result.row_activity - getattr(model, f"row_{word}"))
        assert (missed <= allowed)[basis.row_status == word].all()


def assert_vertex(model, result):
    basis = result.basis
    assert basis is not None, result.message
    full = np.hstack([model.A.toarray(), -np.eye(model.A.shape[0])])
    status = np.r_[basis.col_status, basis.row_status]
    assert (status == "basic").sum() == len(full)
    assert not len(full) or np.linalg.slogdet(full[:, status == "basic"])[0] != 0
    assert not np.r_[result.reduced_costs, result.row_duals][status == "basic"].any()
    for word, bound in (("lower", model.col_lower), ("upper", model.col_upper), ("zero", 0)):
        assert (result.x == bound)[basis.col_status == word].all()
    for word, bound in (("lower", model.row_lower), ("upper", model.row_upper)):
        held = basis.row_status == word
        np.testing.assert_allclose(result.row_activity[held], bound[held], atol=1e-7)
