"""Certificates from the direction in which the steps on a face drift."""

from collections.abc import Iterator

import numpy as np

from pdq._check import Audit, Proof, Rule, improvement, infeasibility, row_sums
from pdq._core import EPSILON, PRIMAL_ROUNDING, Floats, Problem, indices_of
from pdq._quadratic.faces import Faces, Precision
from pdq._runtime import Runtime

# A certificate must have exact zeros. These shares of a drift's largest entry are tried as noise.
NOISE_LEVELS = (1e-30, 1e-20, 1e-14, 1e-9)
# A ray is worth mending if it misses by no more than this share of its terms.
MENDABLE = 1e-8
# This removes what is well above the rounding of the entries, and leaves that be.
MENDING = Precision(words=2, factor_words=2, regularization=1e-13, tolerance=0.0, aim=1e-16)
MOST_MENDING_SECONDS = 1.0
# A point has run away if Q's last digits are worth this share of its objective.
RUNAWAY = 1e-6


def has_run_away(rule: Rule, point: Audit) -> bool:
    """Along a ray or a flat valley."""
    size = max(abs(point.objective), rule.primal_unit * rule.cost_unit)
    return EPSILON * point.quadratic_terms > RUNAWAY * size


def conflicts_near(rule: Rule, y: Floats, units: Floats) -> Iterator[Proof]:
    """Sums of rows that no x can meet, be it only by rounding."""
    for each in _without_noise(y, units):
        proof = infeasibility(rule, each)
        if proof.margin >= -proof.rounding and (proof.violations <= PRIMAL_ROUNDING).all():
            yield proof


def ray_near(rule: Rule, direction: Floats, units: Floats, runtime: Runtime) -> Proof | None:
    for each in _without_noise(direction, units):
        if (ray := improvement(rule, each)).decides(PRIMAL_ROUNDING):
            return ray
    if ray.decides(MENDABLE) and rule.problem.Q is not None:
        ray = improvement(rule, _mended(rule.problem, ray.vector, runtime))
    return ray if ray.decides(PRIMAL_ROUNDING) else None


def _mended(problem: Problem, ray: Floats, runtime: Runtime) -> Floats:
    """The least relative change that clears each sum in Ad and Qd which is meant to be zero.

    A drift has the least curvature dᵀQd, which leaves Qd itself well above its rounding.
    """
    assert problem.Q is not None
    both, columns = problem.A.above(problem.Q), indices_of(ray != 0)
    sums, terms = row_sums(both, ray)
    rows = indices_of((terms > 0) & (np.abs(sums) <= MENDABLE * terms))
    zeros, moved = np.zeros(len(rows)), ray[columns]
    equations = Problem(0 * moved, both.submatrix(rows, columns), zeros, zeros, moved, moved)
    start, is_unknown = np.append(moved, zeros), np.ones(len(columns) + len(rows), bool)
    faces = Faces(equations, is_unknown, np.append(np.abs(moved), 1 / terms[rows]), 1.0, runtime)
    mended = ray.copy()
    if faces.seconds(MENDING.factor_words) <= MOST_MENDING_SECONDS:
        optimum = faces.optimum(start, 0 * start, is_unknown, MENDING)
        mended[columns] = optimum.point[: len(moved), 0]
    return mended


def _without_noise(drift: Floats, units: Floats) -> Iterator[Floats]:
    sizes = np.abs(drift / units)
    return (np.where(sizes > noise * sizes.max(initial=0), drift, 0.0) for noise in NOISE_LEVELS)
