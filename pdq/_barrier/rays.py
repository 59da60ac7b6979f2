"""Turns the direction in which iterates run away into an exact certificate, on the scaled model.

Such a direction is a ray plus noise. It is purified by the least change, relative to each entry,
that clears its faults: one weighted projection, on the KKT system that is there already.
"""

from abc import ABC, abstractmethod

import numpy as np

from pdq._barrier.form import StandardForm
from pdq._check._errors import column_sums, pressure, row_sums
from pdq._check.certificates import blocked, normalized
from pdq._core.arrays import Floats, Mask
from pdq._core.rounding import SUM_ROUNDING
from pdq._kkt.system import KktSystem

# A direction is worth purifying when its faults are this small beside its margin. Each failure
# asks the next one to be better by the second factor.
PROMISING = 1e-3
AFTER_FAILURE = 1e-2
# Entries below these shares of the largest are dropped as noise, in successive attempts.
NOISE_LEVELS = (1e-8, 1e-30)
MAX_PROJECTIONS = 10
# A projection leaves about the square of this share of each fault.
STIFFNESS = 1e-6
# An entry that a projection shrinks by this factor was noise.
VANISHED = 1e-3
# The weight that takes a row or column out of a projection.
RIGID = 1e100
# Faults are cleared to this share of what the check allows.
CLEAN = 0.1
# A sum this small beside its terms is meant to be zero.
CANCELLED = 1e-8
# Noise times a bound this distant could outweigh the margin, so the bound is first done without.
DISTANT = 1e5


class RayFinder(ABC):
    def __init__(self, form: StandardForm, kkt: KktSystem) -> None:
        self._form, self._kkt = form, kkt
        self._promising = PROMISING

    def purify(self, *directions: Floats) -> Floats | None:
        """A ray near the best of the directions, if that is promising and has one."""
        best = min(map(normalized, directions), key=self._impurity)
        impurity = self._impurity(best)
        if not impurity < self._promising:
            return None
        for noise in NOISE_LEVELS:
            ray = self._projected(np.where(np.abs(best) > noise, best, 0.0))
            if ray is not None:
                return ray
        self._promising = AFTER_FAILURE * impurity
        return None

    def start_afresh(self) -> None:
        self._promising = PROMISING

    @abstractmethod
    def margin(self, ray: Floats) -> float: ...

    @abstractmethod
    def _impurity(self, direction: Floats) -> float:
        """The largest fault over the margin; infinite if there is no margin."""

    @abstractmethod
    def _projected(self, direction: Floats) -> Floats | None: ...


class FarkasFinder(RayFinder):
    """Looks for y with bᵀy above the most that yᵀAx can be within the bounds."""

    def __init__(self, form: StandardForm, kkt: KktSystem, reach: float = DISTANT) -> None:
        super().__init__(form, kkt)
        self._lower = np.where(form.lower < -reach, -np.inf, form.lower)
        self._upper = np.where(form.upper > reach, np.inf, form.upper)

    def margin(self, ray: Floats) -> float:
        return self._margin_and_faults(ray, self._form.A.transposed_times(ray))[0]

    def _impurity(self, direction: Floats) -> float:
        priced = self._form.A.transposed_times(direction)
        margin, faults = self._margin_and_faults(direction, priced)
        return faults.max(initial=0) / margin if margin > 0 else np.inf

    def _projected(self, direction: Floats) -> Floats | None:
        y, A = direction, self._form.A
        is_open = np.isinf(self._lower) | np.isinf(self._upper)
        pinned = np.zeros(A.columns, bool)
        for _ in range(MAX_PROJECTIONS):
            priced, allowance = column_sums(A, y)
            margin, faults = self._margin_and_faults(y, priced)
            is_faulty, terms = faults > CLEAN * allowance, allowance / SUM_ROUNDING
            if not margin > 0 or not is_faulty.any():
                return y if margin > 0 else None
            pinned |= is_faulty | (is_open & (np.abs(priced) < CANCELLED * terms))
            _, change = self._kkt.project(
                _stiffness(terms, pinned), _inertia(y), priced * pinned, np.zeros(A.rows)
            )
            y = _moved(y, change)
        return None

    def _margin_and_faults(self, y: Floats, priced: Floats) -> tuple[float, Floats]:
        terms, faults = pressure(-priced, self._lower, self._upper)
        return float(self._form.b @ y + terms.sum()), faults


class DescentFinder(RayFinder):
    """Looks for d with Ad = 0 and cᵀd < 0, which no bound blocks."""

    def margin(self, ray: Floats) -> float:
        return -float(self._form.c @ ray)

    def _impurity(self, direction: Floats) -> float:
        ray = self._unblocked(direction)
        margin = self.margin(ray)
        return np.abs(self._form.A.times(ray)).max(initial=0) / margin if margin > 0 else np.inf

    def _projected(self, direction: Floats) -> Floats | None:
        ray, A = self._unblocked(direction), self._form.A
        for _ in range(MAX_PROJECTIONS):
            if not self.margin(ray) > 0:
                return None
            activity, allowance = row_sums(A, ray)
            if (np.abs(activity) <= CLEAN * allowance).all():
                return ray
            softness = _stiffness(allowance / SUM_ROUNDING, np.ones(A.rows, bool))
            change, _ = self._kkt.project(_inertia(ray), softness, np.zeros(A.columns), -activity)
            ray = _moved(ray, change)
        return None

    def _unblocked(self, direction: Floats) -> Floats:
        return np.where(blocked(direction, self._form.lower, self._form.upper) > 0, 0.0, direction)


def _stiffness(terms: Floats, pinned: Mask) -> Floats:
    return np.where(pinned & (terms > 0), (STIFFNESS * terms) ** 2, RIGID)


def _inertia(vector: Floats) -> Floats:
    return np.minimum(1 / vector**2, RIGID)


def _moved(vector: Floats, change: Floats) -> Floats:
    """No entry changes its sign, and zeros stay."""
    moved = vector + change
    return np.where(moved * vector > VANISHED * vector**2, moved, 0.0)
