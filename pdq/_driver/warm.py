"""Starts a run from a point on the path of an earlier one.

An optimum lies on the boundary, where no step can absorb a change of the data. So a few iterates
of the last cold run are kept, and the start is the latest whose gap is large beside that change.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._barrier.loop import Iterate
from pdq._barrier.scaled import Embedding, Scaling
from pdq._barrier.stopping import Monitor, is_diverging
from pdq._check.checker import Judge
from pdq._core.arrays import Floats
from pdq._core.problem import Problem
from pdq._driver.runner import Outcome, Runner
from pdq._kkt.partition import Partition
from pdq._result import Status

# Kept points differ by this factor in μ. None is kept below this relative gap.
SPACING = 3.0
LEAST_GAP = 1e-6
# A start's complementarity is at least this many times what its residuals are worth.
LEAST_ROOM = 2.0
# A warm run is given up after this many short steps in a row, or when it has run as long as a
# cold one and this many iterations more.
SHORT_STEP = 0.05
MOST_SHORT_STEPS = 4
SPARE_ITERATIONS = 3


@dataclass(frozen=True)
class _Waypoint:
    point: Point
    mu: float


class WarmRuns:
    """Runs for the optima of problems that share A. It keeps what a change of data leaves valid."""

    def __init__(self) -> None:
        self._embedding: Embedding | None = None
        self._partition: Partition | None = None
        self._path: list[_Waypoint] = []
        self._cold_iterations = 0

    def solve(self, problem: Problem, judge: Judge, runner: Runner) -> Outcome:
        """Anything but an optimum or a stop is `inaccurate`, and left for a full search."""
        monitor = Monitor(
            lambda point: judge.audit(embedding.solution(point)), runner.settings.tolerance
        )

        def seek() -> Status:
            kkt = runner.kkt_system(embedding.form, embedding.dense_columns(), self._partition)
            self._partition = kkt.partition
            with runner.runtime.phase("iterate"):
                if start := self._take_start(embedding.form):
                    if self._follow_warm(runner.run(embedding.form, kkt, start=start), monitor):
                        return Status.OPTIMAL
                    kkt.restart("restarted cold")
                is_optimal = self._follow_cold(runner.run(embedding.form, kkt), monitor)
            return Status.OPTIMAL if is_optimal else Status.INACCURATE

        with runner.runtime.phase("scale"):
            embedding = self._embed(problem)
        status, best = runner.status_of(seek), monitor.best()
        return Outcome(status, best and best[1])

    def _embed(self, problem: Problem) -> Embedding:
        old, new = self._embedding, Embedding(problem, Scaling(), self._embedding)
        if old is None or new.form.A is not old.form.A:
            self._partition, self._path = None, []
        elif not _have_same_bounds(old.form, new.form):
            self._path = []
        elif old.units != new.units:
            primal, dual = np.divide(old.units, new.units)
            for kept in self._path:
                for vector, factor in zip(_vectors(kept.point), (primal, dual) * 2, strict=True):
                    vector *= factor
            self._path = [_Waypoint(kept.point, kept.mu * primal * dual) for kept in self._path]
        self._embedding = new
        return new

    def _take_start(self, form: StandardForm) -> Point | None:
        for kept in reversed(self._path):
            if kept.point.t @ kept.point.z >= LEAST_ROOM * _worth_of_residuals(form, kept.point):
                return kept.point
        return None

    def _follow_warm(self, iterates: Iterable[Iterate], monitor: Monitor) -> bool:
        short_steps = 0
        for iterate in iterates:
            if monitor.is_optimal(iterate):
                # The data have drifted so far that the path is of no more use.
                if iterate.number >= self._cold_iterations:
                    self._path.clear()
                return True
            short_steps = short_steps + 1 if min(iterate.steps) < SHORT_STEP else 0
            is_late = iterate.number > self._cold_iterations + SPARE_ITERATIONS
            if short_steps > MOST_SHORT_STEPS or is_late:
                break
        return False

    def _follow_cold(self, iterates: Iterable[Iterate], monitor: Monitor) -> bool:
        """Only this path is kept: a warm run's is too poorly centred to start from."""
        self._path, path = [], list[_Waypoint]()
        for iterate in iterates:
            if monitor.is_optimal(iterate):
                self._path, self._cold_iterations = path, iterate.number
                return True
            mu = iterate.measures.mu
            if iterate.number > 0 and is_diverging(iterate.measures):
                break
            if iterate.gap > LEAST_GAP and (not path or SPACING * mu <= path[-1].mu):
                path.append(_Waypoint(iterate.point, mu))
        return False


def _vectors(point: Point) -> tuple[Floats, ...]:
    return point.x, point.y, point.t, point.z


def _have_same_bounds(old: StandardForm, new: StandardForm) -> bool:
    return np.array_equal(old.bounds.column, new.bounds.column) and np.array_equal(
        old.bounds.sign, new.bounds.sign
    )


def _worth_of_residuals(form: StandardForm, point: Point) -> float:
    bounds, (x, y, t, z) = form.bounds, _vectors(point)
    costs = form.c - form.A.transposed_times(y) - form.pressure(z)
    slacks = bounds.sign * (x[bounds.column] - bounds.value) - t
    # A column matters by how far it can move toward its nearer bound.
    reach = np.abs(x)
    reach[bounds.column] = np.inf
    np.minimum.at(reach, bounds.column, t)
    rows = form.b - form.A.times(x)
    return float(np.abs(costs) @ reach + np.abs(rows) @ np.abs(y) + np.abs(slacks) @ z)
