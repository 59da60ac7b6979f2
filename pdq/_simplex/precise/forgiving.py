"""Moves bounds that conflict by less than the check allows, so that an optimum can be found."""

import numpy as np

from pdq._check import Rule
from pdq._check.conflicts import widened_bounds
from pdq._core import Floats
from pdq._simplex.pivoting.vertex import Vertex


def widen_bounds(vertex: Vertex, rule: Rule, row: Floats, violated: int, violation: float) -> None:
    """Remove the violation of a basic variable, whose tableau `row` shows that no pivot can.

    The variable's own bound moves if that is enough, since it has no multiplier and so the gap
    stays closed. Otherwise the rows of the conflict give way, and last its columns too, each by
    the same share of its allowance.
    """
    at_lower, unit = row > 0, vertex.unit
    current = np.where(at_lower, vertex.lower, vertex.upper)
    variables = np.arange(len(row))
    is_involved = (row != 0) & (vertex.x == current) | (variables == violated)
    groups = variables == violated, is_involved & (variables >= vertex.columns), is_involved
    x = (vertex.x * unit)[: vertex.columns]
    giving, widened = widened_bounds(rule, x, row / unit, current * unit, violation, groups)
    widened /= unit
    vertex.lower[giving & at_lower] = widened[giving & at_lower]
    vertex.upper[giving & ~at_lower] = widened[giving & ~at_lower]
    giving[violated] = False
    vertex.x[giving] = widened[giving]


def tolerated_range(vertex: Vertex, rule: Rule, share: float) -> tuple[Floats, Floats]:
    """The given bounds, each moved out by this share of its allowance, in the vertex's units."""
    spare = share * rule.residual_tolerance
    lower = rule.limits.lower - spare * rule.limits.lower_scale
    upper = rule.limits.upper + spare * rule.limits.upper_scale
    return lower / vertex.unit, upper / vertex.unit


def restore_bounds(vertex: Vertex, rule: Rule) -> None:
    vertex.lower[:] = rule.limits.lower / vertex.unit
    vertex.upper[:] = rule.limits.upper / vertex.unit
    np.clip(vertex.x, vertex.lower, vertex.upper, out=vertex.x)
