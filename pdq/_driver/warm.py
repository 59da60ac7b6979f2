"""Starts a run from a point on the path of an earlier one.

An optimum lies on the boundary, where no step can absorb a change of the data. So a few iterates
of the last cold run are kept. A change gives them new residuals, and the start is the latest
iterate whose complementarity is still large beside what those residuals add to the gap.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from pdq._barrier._newton import Point
from pdq._barrier.form import StandardForm
from pdq._barrier.loop import Iterate
from pdq._barrier.scaling import Scaling
from pdq._barrier.stopping import Monitor, is_diverging
from pdq._check.checker import DirectChecker
from pdq._check.rule import Rule
from pdq._check.verdict import verdict
from pdq._core.edits import Edit
from pdq._driver.attempt import Attempt, Reusable, checked_by
from pdq._driver.carried_points import Carrier
from pdq._driver.finishing import finished
from pdq._driver.runner import Outcome, Runner
from pdq._presolve import with_infinities
from pdq._result import Status

# Kept points differ by this factor in μ. None is kept below this relative gap.
SPACING = 3.0
LEAST_GAP = 1e-6
# A start's complementarity is at least this many times its infeasibility gap.
LEAST_COMPLEMENTARITY = 2.0
# A warm run is given up after this many short steps in a row, or when it has run as long as a
# cold one and this many iterations more.
SHORT_STEP = 0.05
MOST_SHORT_STEPS = 4
SPARE_ITERATIONS = 3


class WarmStarts:
    """Runs for the optima of a changing problem. It keeps what each change leaves valid."""

    def __init__(self) -> None:
        self._earlier: Reusable | None = None
        self._path: list[Point] = []
        self._cold_iterations = 0
        self._edit: Edit | None = None

    def follow(self, edit: Edit) -> None:
        if self._earlier is not None:
            self._edit = edit.after(self._edit)

    def solve(self, rule: Rule, runner: Runner) -> Outcome:
        """Anything but an optimum or a stop is `inaccurate`, and left for a full search.

        A QP's point that lacks only digits is finished at once, which costs less than another run.
        """
        reusable = self._earlier if self._edit is None else None
        scaling = Scaling(by_probability=True)
        problem, check = with_infinities(rule.problem), checked_by(DirectChecker(rule))
        attempt = Attempt(problem, check, runner, scaling, reusable)
        form, kkt, monitor = attempt.scaled.form, attempt.kkt, attempt.monitor
        path = []
        if self._earlier is not None and self._path:
            carrier = Carrier(self._earlier.scaled, attempt.scaled, self._edit)
            path = list(map(carrier.carried, self._path))
        self._earlier, self._path, self._edit = attempt.reusable(), path, None

        def runs() -> Status:
            if start := self._take_start(form):
                if self._follow_warm(runner.run(form, kkt, start=start), form, monitor):
                    return verdict(attempt.best_audit())
                kkt.restart("restarted cold")
            is_optimal = self._follow_cold(runner.run(form, kkt), form, monitor)
            return verdict(attempt.best_audit() if is_optimal else None)

        status, best = attempt.iterate(runs), attempt.best_audit()
        is_open = status in (Status.OPTIMAL, Status.INACCURATE) and best and not best.is_conclusive
        if is_open and _is_finishable(form, monitor):
            outcome = runner.outcome_of(partial(finished, rule, best, runner))
            return replace(outcome, audit=outcome.audit or best)
        return Outcome(status, best)

    def _take_start(self, form: StandardForm) -> Point | None:
        for point in reversed(self._path):
            if point.t @ point.z >= LEAST_COMPLEMENTARITY * _infeasibility_gap(form, point):
                return point
        return None

    def _follow_warm(
        self, iterates: Iterable[Iterate], form: StandardForm, monitor: Monitor
    ) -> bool:
        short_steps = 0
        for iterate in iterates:
            if monitor.is_optimal(iterate) or _is_finishable(form, monitor):
                # The data have drifted so far that the path is of no more use.
                if iterate.number >= self._cold_iterations:
                    self._path.clear()
                return True
            short_steps = short_steps + 1 if min(iterate.steps) < SHORT_STEP else 0
            is_late = iterate.number > self._cold_iterations + SPARE_ITERATIONS
            if short_steps > MOST_SHORT_STEPS or is_late or monitor.has_converged:
                break
        return False

    def _follow_cold(
        self, iterates: Iterable[Iterate], form: StandardForm, monitor: Monitor
    ) -> bool:
        """Only this path is kept: a warm run's is too poorly centred to start from."""
        self._path, path, last_mu = [], list[Point](), np.inf
        for iterate in iterates:
            if monitor.is_optimal(iterate) or _is_finishable(form, monitor):
                self._path, self._cold_iterations = path, iterate.number
                return True
            mu = iterate.measures.mu
            if monitor.has_converged or (iterate.number > 0 and is_diverging(iterate.measures)):
                break
            if iterate.gap > LEAST_GAP and SPACING * mu <= last_mu:
                path.append(iterate.point)
                last_mu = mu
        return False


def _is_finishable(form: StandardForm, monitor: Monitor) -> bool:
    return form.is_qp and monitor.lacks_only_digits


def _infeasibility_gap(form: StandardForm, point: Point) -> float:
    """How much the point's residuals on this form could add to the duality gap."""
    bounds, x, y, t, z = form.bounds, point.x, point.y, point.t, point.z
    costs = form.gradient(x) - form.A.transposed_times(y) - form.reduced_costs(z)
    slacks = bounds.sign * (x[bounds.column] - bounds.value) - t
    # A column matters by how far it can move toward its nearer bound.
    distance = np.abs(x)
    distance[bounds.column] = np.inf
    np.minimum.at(distance, bounds.column, t)
    rows = form.b - form.A.times(x)
    return float(np.abs(costs) @ distance + np.abs(rows) @ np.abs(y) + np.abs(slacks) @ z)
