from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import pdq
from generators import planting
from pdq._check import optimality
from pdq._check.certificates import improvement, infeasibility
from pdq._check.optimality import audit
from pdq._check.rule import rule_for
from pdq._check.verdicts import verdict
from pdq._core.problem import Solution
from pdq._model import problem_of


def rule_of(tolerance=1e-8, **parts):
    return rule_for(problem_of(pdq.Model(**parts)), tolerance)


def audit_of(rule, x, y=0, z=0):
    rows, columns = rule.problem.A.rows, rule.problem.A.columns
    return audit(
        rule, Solution(np.array(x, float), np.full(rows, y, float), np.full(columns, z, float))
    )


# min x0 + 2·x1 with x0 + x1 ≥ 1, beside a huge row that must not hide the small one's errors.
RULE = rule_of(c=[1, 2, 0], A=[[1, 1, 0], [0, 0, 1]], row_lower=[1, 1e12], row_upper=[np.inf, 1e12])
EXACT = Solution(np.array([1, 0, 1e12]), np.array([1.0, 0]), np.array([0.0, 1, 0]))


def test_the_exact_solution_has_no_error():
    assert audit(RULE, EXACT).error == 0


@pytest.mark.parametrize(
    ("change", "measure", "size"),
    [
        ({"x": [1 - 1e-5, 0, 1e12]}, "primal_residual", 1e-5),
        ({"x": [1.001, -0.001, 1e12]}, "primal_residual", 1e-3),
        ({"x": [1, 0, 1e12 + 1]}, "primal_residual", 0.099),
        ({"x": [np.nan, 0, 1e12]}, "primal_residual", np.inf),
        ({"z": [0, 1.01, 0]}, "dual_residual", 0.005),
        ({"z": [0, np.nan, 0]}, "dual_residual", np.inf),
        ({"y": [1.5, 0], "z": [-0.5, 0.5, 0]}, "dual_residual", 0.5),
        ({"y": [-1, 0], "z": [2, 3, 0]}, "dual_residual", 1),
        ({"x": [0, 1, 1e12]}, "gap", 0.5),
    ],
)
def test_each_kind_of_error_is_measured_against_its_own_entry(change, measure, size):
    spoiled = replace(EXACT, **{name: np.array(value, float) for name, value in change.items()})
    checked = audit(RULE, spoiled)
    assert getattr(checked, measure) == pytest.approx(size, rel=1e-4)
    assert checked.error > 1e-8


def test_a_sum_may_err_by_its_own_rounding_and_no_more():
    rule = rule_of(c=[0, 0], A=[[1, -1]], row_lower=0, row_upper=0)
    assert audit_of(rule, [1e12 + 0.019, 1e12]).primal_residual == 0
    assert audit_of(rule, [1e12 + 0.021, 1e12]).primal_residual > 9e-4


@pytest.mark.parametrize("tolerance", [1e-8, 1e-6])
@pytest.mark.parametrize(
    ("bound", "allowed"), [(0.5, 1e-7), (5, 5e-7), (10, 1e-6), (1e5, 1e-6), (1e-12, 1e-19)]
)
def test_an_allowance_follows_its_bound_up_to_a_limit(bound, allowed, tolerance):
    rule = rule_of(tolerance, c=[0], A=[[1]], row_lower=bound)
    allowed *= tolerance / 1e-8
    assert audit_of(rule, [bound - 0.9 * allowed]).is_feasible
    assert not audit_of(rule, [bound - 1.1 * allowed]).is_feasible


def test_a_big_m_cannot_magnify_the_violation_of_its_switch():
    rule = rule_of(c=[0, 0], A=[[1, -1e9]], row_upper=0, col_upper=[np.inf, 0])
    assert not audit_of(rule, [50, 5e-8]).is_feasible


def test_a_constant_in_the_objective_does_not_hide_the_gap():
    rule = rule_of(c=[1], A=[[1]], row_lower=1, offset=1e12)
    assert audit_of(rule, [1], y=1).passes
    assert not audit_of(rule, [1.001], y=1).passes


def test_tiny_costs_are_measured_in_their_own_unit():
    rule = rule_of(c=[1e-18], A=[[1]], row_lower=1)
    assert audit_of(rule, [1], y=1e-18).passes
    assert not audit_of(rule, [2], y=1e-18).passes
    assert not audit_of(rule, [1], y=0).passes


@pytest.mark.parametrize(("shortfall", "decides"), [(1e-7, False), (1e-6, True)])
def test_a_conflict_decides_only_if_no_point_could_pass(shortfall, decides):
    rule = rule_of(c=[0], A=[[1], [1]], row_lower=[1, -np.inf], row_upper=[np.inf, 1 - shortfall])
    proof = infeasibility(rule, np.array([1.0, -1.0]))
    assert proof.holds()
    assert proof.decides() == decides
    assert audit_of(rule, [1 - shortfall / 2]).is_feasible != decides


@pytest.mark.parametrize("spoiled", [None, "x", "y"])
def test_an_audit_finds_the_worst_of_the_entries_errors(spoiled):
    model = planting.with_optimum(0, 20, 30)[0]
    result = pdq.solve(model)
    solution = Solution(result.x.copy(), result.row_duals.copy(), result.reduced_costs)
    if spoiled:
        getattr(solution, spoiled)[-2] += 0.5
    rule = rule_for(problem_of(model), 1e-8)
    found, errors = audit(rule, solution), optimality.entry_errors(rule, solution)
    assert found.is_conclusive == (not spoiled)
    assert found.primal_residual == errors.bounds.max()
    assert found.dual_residual == max(errors.costs.max(), errors.signs.max())


@pytest.mark.parametrize("spoiled", ["x", "y", "z"])
def test_a_nan_anywhere_is_an_infinite_error(spoiled):
    model = planting.with_optimum(0, 20, 30)[0]
    result = pdq.solve(model)
    solution = Solution(result.x, result.row_duals, result.reduced_costs)
    getattr(solution, spoiled)[3] = np.nan
    assert audit(rule_for(problem_of(model), 1e-8), solution).error == np.inf


def test_the_objective_is_rounded_once_with_its_constant():
    goal = 5e7 + 0.25
    rule = rule_of(c=[-2 * goal], Q=[[2]], offset=goal**2, A=np.empty((0, 1)))
    exact = Fraction(goal**2) - Fraction(goal) ** 2 + Fraction(1, 4)
    assert audit_of(rule, [goal + 0.5]).objective == exact


def test_a_gap_within_the_tolerance_may_still_be_all_of_a_small_objective():
    rule = rule_of(c=[1, 1], A=[[1, 1]], row_lower=1e-10, col_upper=5, row_upper=5)
    near, exact = audit_of(rule, [1e-10, 1e-10], y=1), audit_of(rule, [1e-10, 0], y=1)
    assert (near.is_within_tolerance, near.passes, exact.passes) == (True, False, True)
    assert (verdict(near), verdict(exact), verdict(None)) == ("inaccurate", "optimal", "inaccurate")


def test_tails_show_that_the_rounding_of_x_is_worth_nothing():
    Q, c = np.array([[1e15 + 3, 1e15], [1e15, 1e15 + 4]]), np.array([1.0, -2])
    rule = rule_of(c=c, Q=Q, A=np.empty((0, 2)), col_lower=-np.inf)
    (a, b), (_, d) = np.vectorize(Fraction, [object])(Q)
    x = np.array([-d - 2 * b, b + 2 * a]) / (a * d - b * b)
    rounded, none = x.astype(float), np.empty(0)
    tails = (x - [Fraction(value) for value in rounded]).astype(float), none
    assert not audit(rule, Solution(rounded, none, np.zeros(2))).is_conclusive
    assert audit(rule, Solution(rounded, none, np.zeros(2), tails)).is_conclusive


@pytest.mark.parametrize(
    ("curvature", "slope", "holds"),
    [(0, 1e-6, True), (2**-52, 1, True), (2**-52, 1e-6, False), (2**-47, 1, False)],
)
def test_a_ray_has_no_curvature_beyond_the_last_digits(curvature, slope, holds):
    rule = rule_of(c=[1, -1 - slope], Q=[[1, -1], [-1, 1 + curvature]], A=np.empty((0, 2)))
    assert improvement(rule, np.ones(2)).decides() == holds


@pytest.mark.parametrize(("columns", "passes"), [(1, True), (2, False)])
def test_residuals_that_bounds_limit_are_added_up(columns, passes):
    # Each column's reduced cost of −1e-12 is worth 7e-7 of the objective.
    c, lower, upper = [1] + [-1e-12] * columns, [1] + [0] * columns, [1] + [7e5] * columns
    rule = rule_of(c=c, A=np.ones((1, 1 + columns)), row_lower=0, col_lower=lower, col_upper=upper)
    point = audit_of(rule, lower, z=lower)
    assert (point.is_within_tolerance, point.passes) == (True, passes)


@pytest.mark.parametrize(
    ("budget", "cost", "passes"), [(np.inf, -1, False), (100, -1, True), (np.inf, 1, True)]
)
def test_the_rows_and_the_objective_limit_how_far_a_residual_can_lead(budget, cost, passes):
    # The first two columns could grow together, and the second's reduced cost is −1e-10.
    A, c = [[1, -1, 0], [0, 1, 0], [0, 1, 0]], [1, cost, 1]
    rule = rule_of(
        c=c, A=A, row_lower=[0, 1, -np.inf], row_upper=[np.inf, np.inf, budget], col_lower=[0, 0, 1]
    )
    y, z = np.array([1, 1 + cost + 1e-10, 0]), np.array([0.0, 0, 1])
    point = audit(rule, Solution(np.ones(3), y, z))
    assert (point.is_within_tolerance, point.is_conclusive) == (True, passes)
