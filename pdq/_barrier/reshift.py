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
# The shift multiplies the product of a typical bound by this.
GROWTH = 300.0
# A shift takes this many iterations to show how it does. So many of them must let a run stall.
SETTLING = 7
MOST_SHIFTS = 6


class Reshifter:
    def __init__(self, form: StandardForm) -> None:
        self._form, self._next, self._count, self._last_crawl = form, 0, 0, -math.inf

    def shifted(self, last: Iterate, iterate: Iterate) -> Point | None:
        """The iterate's point with those shifts, if the step from the `last` shows the need."""
        is_due = iterate.number >= self._next and self._count < MOST_SHIFTS
        if min(iterate.steps) >= SHORT_STEP or not is_due:
            return None
        primal, dual = _crawls(last.measures, iterate.measures, iterate.steps)
        if not ((primal or dual) and iterate.measures.mu):
            return None
        # One such step may be chance.
        last_crawl, self._last_crawl = self._last_crawl, iterate.number
        if iterate.number - last_crawl > 2:
            return None
        self._next, self._count = iterate.number + SETTLING, self._count + 1
        return _shifted_point(self._form, iterate, is_primal=primal >= dual)


def _shifted_point(form: StandardForm, iterate: Iterate, is_primal: bool) -> Point:
    """The partners of typical and of smaller values all gain the same."""
    old, point = iterate.point, Point(form)
    roots = 1.0 if form.bound_weights is None else np.sqrt(form.bound_weights)
    t, z, mu = old.t / roots, old.z / roots, iterate.measures.mu
    if is_primal:
        z = z + GROWTH * mu / np.maximum(t, _typical_slack(form, old.x, t))
    else:
        t = t + GROWTH * mu / np.maximum(z, z.mean())
    point.x[:], point.y[:], point.t[:], point.z[:] = old.x, old.y, t * roots, z * roots
    return point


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


def _typical_slack(form: StandardForm, x: Floats, t: Floats) -> float:
    """Of each column's nearer bound, unless even that is far."""
    nearest = np.full(len(x), np.inf)
    np.minimum.at(nearest, form.bounds.column, t)
    return float(nearest[nearest <= max(FAR_BOUND_FACTOR * largest(x), t.min())].mean())
