"""Turns the direction in which iterates run away into an exact certificate, on the scaled model.

Such a direction is a ray plus noise, which is mostly due to c or b. One more solve with the
iteration's factor takes those out. What is left goes by the least change, relative to each entry,
that clears the violations: a weighted projection, which costs a few factorizations.
"""

from abc import ABC, abstractmethod
from operator import itemgetter

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._check import column_sums, row_sums
from pdq._check._sums import dual_objective_terms
from pdq._check.certificates import blocked, normalized, shares_of
from pdq._core import DUAL_ROUNDING, PRIMAL_ROUNDING, Floats, Mask, largest
from pdq._kkt.escalation import Escalation
from pdq._kkt.seam import Diagonals, Request

# A direction is worth projecting when its violations are this small beside its margin. Each
# failure asks the next one to be better by the second factor.
MOST_VIOLATION = 1e-3
AFTER_FAILURE = 1e-2
# Entries below these shares of the largest are dropped as noise, in successive attempts.
NOISE_LEVELS = (1e-8, 1e-30)
MAX_PROJECTIONS = 10
# A projection leaves about the square of this share of each violation.
PROJECTION_REGULARIZATION = 1e-6
# An entry that a projection shrinks by this factor was noise.
VANISHED = 1e-3
# The weight that takes a row or column out of a projection.
INFINITE_WEIGHT = 1e100
# Violations are cleared to this share of their terms, which the check takes for zero.
CLEARED = 0.5 * PRIMAL_ROUNDING
# Where rows are nearly dependent, projections stall below the first share. Then the second will do,
# which the check allows.
STALLS_BELOW = 1e-4
NEARLY_CLEARED = 0.5 * DUAL_ROUNDING
# The weight that takes Q out of a projection. As a power of two it rounds nothing.
NO_WEIGHT = 2.0**-200


class RayFinder(ABC):
    def __init__(self, form: StandardForm, kkt: Escalation) -> None:
        self._form, self._kkt = form, kkt
        self._most_violation = MOST_VIOLATION

    def find_near(self, point: Point, previous: Point) -> Floats | None:
        """A ray near the point, or the step to it, if that is promising and has one."""
        now, before = self._part_of(point), self._part_of(previous)
        best, violation = min(map(self._judged, (now, now - before)), key=itemgetter(1))
        if 0 < violation < 1:
            cleaner = self._judged(self._without_data(point))
            best, violation = min((best, violation), cleaner, key=itemgetter(1))
        if not violation < self._most_violation:
            return None
        for noise in NOISE_LEVELS:
            ray = self._projected(np.where(np.abs(best) > noise, best, 0.0))
            if ray is not None:
                return ray
        self._most_violation = AFTER_FAILURE * violation
        return None

    def _judged(self, direction: Floats) -> tuple[Floats, float]:
        return (direction := normalized(direction)), self._relative_violation(direction)

    def _step(self, w: Floats, r: Floats) -> Request:
        """With the last factor, whose weights keep it off the bounds."""
        self._kkt.current.solve(request := Request(w, r, np.empty(len(w)), np.empty(len(r))))
        return request

    def _project(
        self, H: Floats, G: Floats, w: Floats, r: Floats, coupling_weight: float
    ) -> tuple[Floats, Floats]:
        """Solve (10) with that multiple of C."""
        dx, dy = np.empty(len(w)), np.empty(len(r))
        weight = 1.0 if self._form.coupling is None else coupling_weight
        diagonals = Diagonals(H / weight, G * weight, 0.0, 0.0, pivot_shift=0.0)
        self._kkt.updated_exactly(diagonals).solve(Request(w / weight, r, dx, dy))
        return dx, dy * weight

    @abstractmethod
    def _part_of(self, point: Point) -> Floats: ...

    @abstractmethod
    def _without_data(self, point: Point) -> Floats:
        """That part, after a step toward the equations that a ray must meet."""

    @abstractmethod
    def _relative_violation(self, direction: Floats) -> float:
        """The largest violation over the margin; infinite if there is no margin."""

    @abstractmethod
    def _projected(self, direction: Floats) -> Floats | None: ...


class FarkasFinder(RayFinder):
    """Looks for y with bᵀy above the most that yᵀAx can be within the bounds."""

    def _part_of(self, point: Point) -> Floats:
        return point.y

    def _without_data(self, point: Point) -> Floats:
        costs = self._form.A.transposed_times(point.y) + self._form.reduced_costs(point.z)
        return point.y + self._step(costs, np.zeros(len(point.y))).dy

    def _relative_violation(self, direction: Floats) -> float:
        priced = self._form.A.transposed_times(direction)
        margin, violations = self._margin_and_violations(direction, priced)
        return violations.max(initial=0) / margin if margin > 0 else np.inf

    def _projected(self, direction: Floats) -> Floats | None:
        y, A = direction, self._form.A
        is_enforced, progress = np.zeros(A.columns, bool), _Progress()
        for _ in range(MAX_PROJECTIONS):
            priced, terms = column_sums(A, y)
            margin, violations = self._margin_and_violations(y, priced)
            is_violated = violations > CLEARED * terms
            if not margin > 0 or not is_violated.any():
                return y if margin > 0 else None
            # Clearing some columns may push others over, and that is no stall.
            if progress.has_stalled(violations, terms) and is_enforced[is_violated].all():
                return y if progress.worst <= NEARLY_CLEARED else None
            is_enforced |= is_violated
            H, G = _equation_regularization(terms, is_enforced), _relative_weights(y)
            _, change = self._project(H, G, priced * is_enforced, np.zeros(A.rows), NO_WEIGHT)
            y = _moved(y, change)
        return None

    def _margin_and_violations(self, y: Floats, priced: Floats) -> tuple[float, Floats]:
        terms, violations = dual_objective_terms(-priced, self._form.lower, self._form.upper)
        return float(self._form.b @ y + terms.sum()), violations


class PrimalRayFinder(RayFinder):
    """Looks for d with Ad = 0, Qd = 0 and cᵀd < 0, which no bound blocks."""

    def _part_of(self, point: Point) -> Floats:
        return point.x

    def _without_data(self, point: Point) -> Floats:
        ray = self._unblocked(point.x)
        return ray + self._step(np.zeros(len(ray)), -self._form.A.times(ray)).dx

    def _margin(self, ray: Floats) -> float:
        return -float(self._form.c @ ray)

    def _relative_violation(self, direction: Floats) -> float:
        ray = self._unblocked(direction)
        margin = self._margin(ray)
        if not margin > 0:
            return np.inf
        sums = self._form.A.times(ray), self._coupled_sums(ray)[0]
        return max(map(largest, sums)) / margin

    def _projected(self, direction: Floats) -> Floats | None:
        ray, A, progress = self._unblocked(direction), self._form.A, _Progress()
        for _ in range(MAX_PROJECTIONS):
            if not self._margin(ray) > 0:
                return None
            activity, terms = row_sums(A, ray)
            curved, curved_terms = self._coupled_sums(ray)
            if _is_cleared(activity, terms) and _is_cleared(curved, curved_terms):
                return ray
            if progress.has_stalled(np.append(activity, curved), np.append(terms, curved_terms)):
                return ray if progress.worst <= NEARLY_CLEARED else None
            # dᵀQd is a penalty, as heavy beside its terms as the rows' residuals are.
            energy = float(curved_terms @ np.abs(ray)) / len(ray)
            weight = 1 / (PROJECTION_REGULARIZATION**2 * energy) if energy else NO_WEIGHT
            H = _relative_weights(ray) + weight * self._form.quadratic
            G = _equation_regularization(terms, np.ones(A.rows, bool))
            change, _ = self._project(H, G, -weight * curved, -activity, weight)
            ray = _moved(ray, change)
        return None

    def _coupled_sums(self, ray: Floats) -> tuple[Floats, Floats]:
        """Qd and |Q|·|d|, for a d that is unblocked."""
        curved, coupling = self._form.quadratic * ray, self._form.coupling
        if coupling is None:
            return curved, curved
        sums, terms = row_sums(coupling, ray)
        return curved + sums, np.abs(curved) + terms

    def _unblocked(self, direction: Floats) -> Floats:
        """A square blocks its column, unless a product can cancel it."""
        form = self._form
        is_blocked = form.quadratic != 0
        if form.coupling is not None:
            is_blocked &= form.coupling.lengths() == 0
        is_blocked |= blocked(direction, form.lower, form.upper) > 0
        return np.where(is_blocked, 0.0, direction)


class _Progress:
    """Of projections. `worst` is the largest violation, as a share of its terms."""

    worst = np.inf

    def has_stalled(self, violations: Floats, terms: Floats) -> bool:
        """Large violations may stay a while, as one entry after another reaches zero."""
        before = self.worst
        self.worst = largest(shares_of(violations, terms))
        return STALLS_BELOW > self.worst > before / 2


def _is_cleared(sums: Floats, terms: Floats) -> bool:
    return bool((np.abs(sums) <= CLEARED * terms).all())


def _equation_regularization(terms: Floats, is_enforced: Mask) -> Floats:
    """Tiny for the equations that a projection must satisfy, and huge for the others."""
    tiny = (PROJECTION_REGULARIZATION * terms) ** 2
    return np.where(is_enforced & (terms > 0), tiny, INFINITE_WEIGHT)


def _relative_weights(vector: Floats) -> Floats:
    """Weights under which a projection minimizes the relative change of each entry."""
    return np.minimum(1 / vector**2, INFINITE_WEIGHT)


def _moved(vector: Floats, change: Floats) -> Floats:
    """No entry changes its sign, and zeros stay."""
    moved = vector + change
    return np.where(moved * vector > VANISHED * vector**2, moved, 0.0)
