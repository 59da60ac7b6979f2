"""Moves a converged x onto the user's rows, and y onto its signs, by the least change.

Data in ten digits can leave a variable at 1e-10 in the optimum. The barrier takes it for zero, and
a residual of that size stays. Postsolve can also gather rounding in one small row or column. In the
user's units, either may be too much for the check. A projection works on the user's own problem,
and its weights are of like sizes, so rounding hides nothing from it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from operator import attrgetter

import numpy as np

from pdq._barrier import Scaling, StandardForm
from pdq._check import Audit, Rule, audit, column_sums, row_sums
from pdq._core import EPSILON, Floats, Problem, largest, within_bounds
from pdq._driver.context import Context
from pdq._driver.workspace import Workspace
from pdq._kkt.seam import Diagonals, KktSystem, Request

MOST_STEPS = 12
# A variable moves as freely as its distance from its bounds, between 1 and this many residuals.
FREEST = 1e3
# In Newton's matrix, one that has met a bound keeps this weight, and each row gives by the second.
HELD = 1e-3
GIVE = 1e-6
STEP_LENGTHS = 0.5 ** np.arange(10)
# A reduced cost is kept this share of its terms from zero, so that rounding y cannot turn its sign.
SIGN_MARGIN = 2 * EPSILON


def projected(rule: Rule, best: Audit, context: Context) -> Audit:
    """The check of a better point, or the same."""
    with suppress(MemoryError):
        if not best.is_surely_feasible:
            best = _with_nearer_x(rule, best, context)
        if best.is_feasible and not best.is_conclusive and rule.problem.Q is None:
            best = _with_nearer_y(rule, best, context)
    return best


def _with_nearer_x(rule: Rule, best: Audit, context: Context) -> Audit:
    start = best.solution
    for x in _nearer(rule.problem, start.x, 0.0, context):
        found = audit(rule, replace(start, x=x))
        best = min(best, found, key=_rank_of_x)
        if found.is_surely_feasible:
            break
    return best


def _with_nearer_y(rule: Rule, best: Audit, context: Context) -> Audit:
    problem, start = rule.problem, best.solution
    dual = _dual_constraints(problem)
    first = np.clip(start.y, dual.col_lower, dual.col_upper)
    for y in chain([first], _nearer(dual, first, SIGN_MARGIN, context)):
        z = problem.c - column_sums(problem.A, y)[0]
        found = audit(rule, within_bounds(problem, start.x, y, z))
        if (best := min(best, found, key=attrgetter("rank"))).is_conclusive:
            break
    return best


def _rank_of_x(point: Audit) -> tuple[bool, bool, float]:
    return not point.is_conclusive, not point.passes, point.primal_residual


def _dual_constraints(problem: Problem) -> Problem:
    """On y: no multiplier presses on an infinite bound."""
    return Problem(
        np.zeros(problem.A.rows),
        problem.A.transposed(),
        np.where(np.isinf(problem.col_lower), problem.c, -np.inf),
        np.where(np.isinf(problem.col_upper), problem.c, np.inf),
        np.where(np.isinf(problem.row_upper), 0.0, -np.inf),
        np.where(np.isinf(problem.row_lower), 0.0, np.inf),
    )


def _nearer(problem: Problem, x: Floats, margin: float, context: Context) -> Iterator[Floats]:
    """A row with one bound aims `margin` times its terms inside it. Rounding is no violation."""
    activity, terms = row_sums(problem.A, x)
    lower, upper = (
        np.where(np.abs(side - activity) > EPSILON * terms, side - activity, 0.0)
        for side in (problem.row_lower, problem.row_upper)
    )
    inward = margin * terms * np.isinf(upper - lower)
    bounds = lower + inward, upper - inward, problem.col_lower - x, problem.col_upper - x
    of_change = Problem(np.zeros(len(x)), problem.A, *bounds, tree=problem.tree)
    workspace = Workspace(of_change, Scaling(), context.aside())
    for change in _least_changes(workspace.scaled.form, workspace.set_up_kkt().systems.exact()):
        yield np.clip(x + workspace.scaled.ray(change), problem.col_lower, problem.col_upper)


def _least_changes(form: StandardForm, system: KktSystem) -> Iterator[Floats]:
    """Newton's method on the dual, where each variable is a clipped multiple of its Aᵀy."""
    A, start = form.A, np.clip(0.0, form.lower, form.upper)
    left = residual = form.b - A.times(start)
    if not (size := largest(residual)):
        return
    lower, upper = form.lower - start, form.upper - start
    weights = np.clip(np.minimum(-lower, upper) / size, 1.0, FREEST) ** 2
    wanted, give = np.zeros(A.columns), np.full(A.rows, GIVE)
    for _ in range(MOST_STEPS):
        is_free = (lower <= wanted) & (wanted <= upper)
        system.update(Diagonals(1 / np.where(is_free, weights, HELD), give, 0.0, 0.0))
        step = Request(np.zeros(A.columns), left, np.empty(A.columns), np.empty(A.rows))
        system.solve(step)
        priced, slope = A.transposed_times(step.dy), left @ step.dy
        for length in STEP_LENGTHS:
            trial = wanted + length * weights * priced
            change = np.clip(trial, lower, upper)
            # The dual objective's slope may turn, but not by much.
            if residual @ step.dy - priced @ change >= -slope / 2:
                break
        wanted, left = trial, residual - A.times(change)
        yield start + change
