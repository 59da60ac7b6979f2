"""Judges an answer to a small model in exact arithmetic, with no help from pdq's own check."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

import pdq
from generators.exact import Answer, Bound, exact_answer, exact_bounds, exact_values
from pdq._core.arrays import Floats

OBJECTIVE_TOLERANCE = 1e-6
# An optimum of zero, or one that all but cancels, is met to these shares of the least cost times
# the least bound, and of the objective's terms.
ZERO_OBJECTIVE = 1e-9
CANCELLED_OBJECTIVE = 1e-15
# The rule for a row or a bound, at the default tolerance.
RELATIVE_VIOLATION = 1e-7
LARGEST_VIOLATION = 1e-6
ROUNDING = 1e-14


class Claim(NamedTuple):
    status: str
    x: Floats


def verdict(
    model: pdq.Model, exact: Answer, claim: Claim, is_inexact: bool, unit: float = 1.0
) -> str:
    """One of "right", "wrong" and "undecided".

    Only where the data are inexact may an answer differ from the exact one. It must then be the
    exact answer for bounds that have moved no further than the rule allows. And such a model must
    not be called infeasible if moving its rows that far would mend it. `unit` takes the place
    of 1 in the rule.
    """
    if claim.status not in ("optimal", "infeasible", "unbounded"):
        return "undecided"
    if claim.status == "infeasible":
        if is_inexact and exact.status == "infeasible":
            exact = exact_answer(model, widened_rows(model, unit))
        return "right" if exact.status == "infeasible" else "wrong"
    if not is_feasible(model, claim.x, unit):
        return "wrong"
    values = exact_values(model, claim.x)
    bounds = np.r_[model.row_lower, model.row_upper, model.col_lower, model.col_upper]
    if _agrees(model, exact, claim, values, ZERO_OBJECTIVE * _least(bounds)):
        return "right"
    if not is_inexact:
        return "wrong"
    moved = exact_answer(model, _moved_to(model, values))
    return "right" if _agrees(model, moved, claim, values, LARGEST_VIOLATION * unit) else "wrong"


def is_no_worse(model: pdq.Model, exact: Answer, x: Floats, objective: float, unit: float) -> bool:
    """Whether x is feasible by the rule, and the exact optimum, if any, no better than this."""
    if not is_feasible(model, x, unit):
        return False
    if exact.objective is None:
        return exact.status == "infeasible"
    excess = (-1 if model.maximize else 1) * (objective - exact.objective)
    return bool(excess <= OBJECTIVE_TOLERANCE * abs(exact.objective))


def _agrees(
    model: pdq.Model, exact: Answer, claim: Claim, values: list[Fraction], least_x: float
) -> bool:
    """An objective may also be off by the least cost times `least_x`."""
    if exact.objective is None or claim.status != exact.status:
        return claim.status == exact.status
    terms = [Fraction(cost) * value for cost, value in zip(model.c, values, strict=False)]
    allowed = OBJECTIVE_TOLERANCE * abs(exact.objective) + _least(model.c) * least_x
    allowed += CANCELLED_OBJECTIVE * sum(map(abs, terms))
    return abs(sum(terms) - exact.objective) <= allowed


def is_feasible(model: pdq.Model, x: Floats, unit: float) -> bool:
    if not np.isfinite(x).all():
        return False
    values, rounding = exact_values(model, x), ROUNDING * np.r_[abs(x), abs(model.A) @ abs(x)]
    return all(
        lower - value <= _allowance(lower, unit) + spare
        and value - upper <= _allowance(upper, unit) + spare
        for value, lower, upper, spare in zip(values, *exact_bounds(model), rounding, strict=True)
    )


def _moved_to(model: pdq.Model, values: list[Fraction]) -> tuple[list[Bound], list[Bound]]:
    """Each violated bound comes to the value. An equation moves as a whole."""
    moved: list[tuple[Bound, Bound]] = [
        (value, value) if lower == upper else (min(lower, value), max(upper, value))
        for value, lower, upper in zip(values, *exact_bounds(model), strict=True)
    ]
    return [lower for lower, _ in moved], [upper for _, upper in moved]


def widened_rows(model: pdq.Model, unit: float) -> tuple[list[Bound], list[Bound]]:
    lower, upper = exact_bounds(model)
    for k in range(model.A.shape[1], len(lower)):
        lower[k] -= Fraction(_allowance(lower[k], unit))
        upper[k] += Fraction(_allowance(upper[k], unit))
    return lower, upper


def _allowance(bound: Bound, unit: float) -> float:
    return min(RELATIVE_VIOLATION * max(unit, abs(float(bound))), LARGEST_VIOLATION)


def _least(values: Floats) -> float:
    return float(np.abs(values[values != 0]).min(initial=1.0))
