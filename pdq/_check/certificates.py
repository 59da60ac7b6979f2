"""Whether a vector proves that a problem is infeasible, or is a ray along which it improves.

Every test compares a sum with its own terms. So a proof holds in any units, for a matrix whose
entries are each within rounding of the given ones.
"""

import math
from dataclasses import dataclass

import numpy as np

from pdq._check._sums import column_sums, dual_objective_terms, row_sums
from pdq._check.rule import DEFAULT_TOLERANCE, Rule
from pdq._core import DUAL_ROUNDING, EPSILON, GAP_ROUNDING, Floats, largest, nearest_zero
from pdq._result import Status

# A cost below this share of the model's unit of cost is too small to make it unbounded.
NOISE_COST = 1e-13
# A sum may miss by this share of the spread of a column that is nearly constant.
SHARE_OF_SPREAD = 1e-3


@dataclass(frozen=True)
class Proof:
    """A certificate for `status`, with largest entry near 1, and how well it holds.

    `margin` is what must be positive. `rounding` is how much of it could be the sum's own error,
    and `allowance` how much the rule forgives. `violations` say how far each column, and then each
    row, goes where no bound allows it, as a share of its own terms. For a ray of a QP, each entry
    of Qd follows them, and `curvature` is the share of dᵀQd's terms that rounding does not explain.
    """

    status: Status
    vector: Floats
    margin: float
    rounding: float
    allowance: float
    violations: Floats
    curvature: float = 0.0
    # Where a column is nearly constant, no violation may be so large as to hide its spread.
    most_violation: float = math.inf

    @property
    def has_margin(self) -> bool:
        return self.margin > self.rounding

    def is_flat(self, allowed: float) -> bool:
        return self.curvature <= allowed**2

    def holds(self, allowed: float = DUAL_ROUNDING) -> bool:
        """Whether it is a proof for the exact data."""
        is_clear = bool((self.violations <= min(allowed, self.most_violation)).all())
        return self.has_margin and is_clear and self.is_flat(allowed)

    def decides(self, allowed: float = DUAL_ROUNDING) -> bool:
        """Whether it also rules out every point that the check would accept."""
        return self.margin > self.allowance and self.holds(allowed)


def infeasibility(rule: Rule, y: Floats) -> Proof:
    """The margin is min yᵀr over the row bounds, less max yᵀAx over the column bounds."""
    problem, y = rule.problem, normalized(y)
    priced, priced_terms = column_sums(problem.A, y)
    z = column_multipliers(priced, priced_terms, rule.primal_rounding)
    multipliers = np.concatenate((z, y))
    terms, wrong_signs = dual_objective_terms(multipliers, rule.limits.lower, rule.limits.upper)
    sizes = conflict_terms(rule, multipliers)
    excess = np.where(z == 0, np.abs(priced), wrong_signs[: len(z)])
    wrong_signs[: len(z)] = shares_of(excess, priced_terms)
    wrong_signs[len(z) :] = np.sign(wrong_signs[len(z) :])
    return Proof(
        Status.INFEASIBLE,
        y,
        margin=float(terms.sum()),
        rounding=GAP_ROUNDING * float(np.abs(multipliers) @ sizes),
        allowance=float(np.abs(multipliers) @ rule.allowances(multipliers, sizes)),
        violations=wrong_signs,
        most_violation=_most_violation(rule),
    )


def column_multipliers(priced: Floats, terms: Floats, rounding: float) -> Floats:
    """A certificate's z = −Aᵀy, from the `column_sums` of y.

    A sum that is all rounding counts as zero, however distant the bound that it would multiply.
    """
    return np.where(np.abs(priced) > rounding * terms, -priced, 0.0)


def conflict_terms(rule: Rule, multipliers: Floats) -> Floats:
    """The least that each entry's terms can add up to, at the bound that its multiplier selects."""
    bounds = np.where(multipliers > 0, rule.limits.lower, rule.limits.upper)
    sizes = np.where((multipliers != 0) & np.isfinite(bounds), np.abs(bounds), 0.0)
    x = np.maximum(sizes[: rule.problem.A.columns], np.abs(nearest_zero(rule.problem).x))
    return np.maximum(sizes, np.concatenate((x, row_sums(rule.problem.A, x)[1])))


def improvement(rule: Rule, ray: Floats) -> Proof:
    """The margin is how fast the objective falls along the ray."""
    problem, ray = rule.problem, normalized(ray)
    activity, terms = row_sums(problem.A, ray)
    violations = blocked(np.concatenate((ray, activity)), rule.limits.lower, rule.limits.upper)
    violations = shares_of(violations, np.concatenate((np.abs(ray), terms)))
    margin, magnitude = -float(problem.c @ ray), float(np.abs(problem.c) @ np.abs(ray))
    curvature = 0.0
    if problem.Q is not None and magnitude > 0:
        curved, curved_terms = row_sums(problem.Q, ray)
        violations = np.concatenate((violations, shares_of(np.abs(curved), curved_terms)))
        # The last digits of Q explain a curvature, unless the slope is so slight that the two are
        # those of a fit to nearly dependent features.
        explained = min(EPSILON, DEFAULT_TOLERANCE * (margin / magnitude) ** 2)
        curvature = float(curved @ ray) / (float(curved_terms @ np.abs(ray)) or 1.0) - explained
    noise = NOISE_COST * rule.cost_unit * float(np.abs(ray[problem.c != 0]).sum())
    return Proof(
        Status.UNBOUNDED,
        ray,
        margin=margin,
        rounding=DUAL_ROUNDING * magnitude,
        allowance=rule.tolerance * magnitude + noise,
        violations=violations,
        curvature=curvature,
        most_violation=_most_violation(rule),
    )


def _most_violation(rule: Rule) -> float:
    return max(SHARE_OF_SPREAD / rule.spread_reach, 2 * EPSILON) if rule.spread_reach else math.inf


def blocked(change: Floats, lower: Floats, upper: Floats) -> Floats:
    """The size of each change that heads for a finite bound."""
    return np.where(np.isfinite(np.where(change > 0, upper, lower)), np.abs(change), 0.0)


def normalized(vector: Floats) -> Floats:
    """Scaled by a power of two, which rounds nothing, to a largest entry in [1, 2)."""
    return np.ldexp(vector, 1 - math.frexp(largest(vector))[1]) + 0.0


def shares_of(size: Floats, terms: Floats) -> Floats:
    return np.asarray(np.divide(size, terms, np.zeros(len(size)), where=size != 0))
