"""Mehrotra's shifts again, for a run that has outgrown its start.

A run cuts its residuals and μ together, so the start sets the size of the multipliers that it can
reach with long steps. A thin feasible set, such as a tight budget leaves, needs far larger ones.
Then μ outruns the residuals: the point hugs the optimum of the problem that they perturb, and
follows it from vertex to vertex in short steps. Shifting every z away from zero lifts it off that
boundary, and keeps x and y. Where it is x that must grow, t and z change places.
"""

import math

import numpy as np

from pdq._barrier._newton import Measures, Point
from pdq._barrier.form import StandardForm
from pdq._barrier.start import FAR_BOUND_FACTOR
from pdq._barrier.stopping import Iterate
from pdq._core import Floats, largest

# A side crawls when its step is this short, and its residual is worth this share of Σ t·z.
SHORT_STEP = 0.3
RESIDUAL_SHARE = 0.3
# A full step must also push its objective the wrong way by this share of Σ t·z, unless the
# residual has put the dual objective above the primal.
DRIFT = 3e-3
# The residual's multipliers must have grown by this factor since the first step.
OUTGROWN = 3.0
# The shift multiplies the product of a typical bound by this.
GROWTH = 300.0
# The crawling side moves too, by this share of its size at the bounds that press.
OWN_SHARE = 0.1
# The start takes this many iterations to show how it does, and a shift the second number.
FIRST_SETTLING = 3
SETTLING = 7
MOST_SHIFTS = 6
# Below this relative gap, short steps have other causes.
LEAST_GAP = 1e-3


class Reshifter:
    def __init__(self, form: StandardForm) -> None:
        self._form, self._next, self._count = form, FIRST_SETTLING, 0
        self._last_crawl = -math.inf
        self._first_sizes: tuple[float, float] | None = None

    def shifted(self, last: Iterate, iterate: Iterate) -> Point | None:
        """The iterate's point with those shifts, if the step from the `last` shows the need."""
        self._first_sizes = self._first_sizes or _sizes(iterate.point)
        if min(iterate.steps) >= SHORT_STEP or iterate.gap < LEAST_GAP:
            return None
        if iterate.number < self._next or self._count >= MOST_SHIFTS:
            return None
        crawls = _crawls(last.measures, iterate.measures, iterate.steps)
        primal, dual = (
            worth if size >= OUTGROWN * first else 0.0
            for worth, size, first in zip(
                crawls, _sizes(iterate.point), self._first_sizes, strict=True
            )
        )
        if not ((primal or dual) and iterate.measures.mu):
            return None
        # One such step may be chance.
        last_crawl, self._last_crawl = self._last_crawl, iterate.number
        if iterate.number - last_crawl > 2:
            return None
        self._next, self._count = iterate.number + SETTLING, self._count + 1
        weights, old, point = self._form.bound_weights, iterate.point, Point(self._form)
        roots = 1.0 if weights is None else np.sqrt(weights)
        t, z, mu = old.t / roots, old.z / roots, iterate.measures.mu
        if primal >= dual:
            t, z = _shifted(t, z, mu, far=FAR_BOUND_FACTOR * largest(old.x))
        else:
            z, t = _shifted(z, t, mu, far=np.inf)
        point.x[:], point.y[:], point.t[:], point.z[:] = old.x, old.y, t * roots, z * roots
        return point


def _sizes(point: Point) -> tuple[float, float]:
    """Of the multipliers of the primal residual, and of the dual."""
    return largest(point.y), largest(point.x)


def _crawls(before: Measures, after: Measures, steps: tuple[float, float]) -> list[float]:
    """What the primal residual is worth, and the dual; zero for a side that does not crawl."""
    drifts = (
        after.primal_objective - before.primal_objective,
        before.dual_objective - after.dual_objective,
    )
    total, worths = after.complementarity, []
    for gap, drift, step in zip((after.primal_gap, after.dual_gap), drifts, steps, strict=True):
        is_pushed = drift > DRIFT * step * total or -gap > total
        crawls = is_pushed and step < SHORT_STEP and abs(gap) > RESIDUAL_SHARE * total
        worths.append(abs(gap) if crawls else 0.0)
    return worths


def _shifted(own: Floats, partner: Floats, mu: float, far: float) -> tuple[Floats, Floats]:
    """The partners of typical and of smaller values all gain the same. `far` ones are untypical."""
    typical = float(own[own <= max(far, own.min())].mean())
    own = own + OWN_SHARE * float(own @ partner) / float(partner.sum())
    return own, partner + GROWTH * mu / np.maximum(own, typical)
