"""Starts a run from a point on the path of an earlier one.

An optimum lies on the boundary, where no step can absorb a change of the data. So a few iterates
of the last cold run are kept. A change gives them new residuals, and the start is the latest
iterate whose complementarity is still large beside what those residuals add to the gap.
"""

from abc import abstractmethod

import numpy as np

from pdq._barrier import Iterate, Point, StandardForm
from pdq._barrier.scaling import FIRST_RUN
from pdq._core import Edit, Problem
from pdq._driver.context import Context
from pdq._driver.goals import Check, Optimum
from pdq._driver.outcome import Incumbent
from pdq._driver.warm.carried_points import Carrier
from pdq._driver.workspace import Reusable, Workspace

# Kept points differ by this factor in μ. None is kept below this relative gap.
SPACING = 3.0
LEAST_GAP = 1e-6
# A start's complementarity is at least this many times its infeasibility gap.
LEAST_COMPLEMENTARITY = 2.0
# A warm run has stalled after this many short steps in a row, or when it has run as long as a
# cold one and this many iterations more.
SHORT_STEP = 0.05
MOST_SHORT_STEPS = 4
SPARE_ITERATIONS = 3


class KeptPath:
    """For a changing problem. It keeps what each change leaves valid."""

    def __init__(self) -> None:
        self.points: list[Point] = []
        self.start: Point | None = None
        self.cold_iterations = 0
        self._earlier: Reusable | None = None
        self._edit: Edit | None = None

    def follow(self, edit: Edit) -> None:
        if self._earlier is not None:
            self._edit = edit.after(self._edit)

    def workspace_for(self, problem: Problem, context: Context) -> Workspace:
        """It carries the points there, and chooses the `start` among them."""
        reusable = self._earlier if self._edit is None else None
        workspace = Workspace(problem, FIRST_RUN, context, reusable)
        workspace.set_up_kkt()
        if self._earlier is not None and self.points:
            carrier = Carrier(self._earlier.scaled, workspace.scaled, self._edit)
            self.points = list(map(carrier.carried, self.points))
        self._earlier, self._edit, form = workspace.reusable(), None, workspace.scaled.form
        self.start = next((each for each in self.points[::-1] if _can_start(form, each)), None)
        return workspace


class PathGoal(Optimum):
    """It looks for no certificate: a problem without an optimum is left to a full solve."""

    def __init__(
        self,
        path: KeptPath,
        workspace: Workspace,
        check: Check,
        incumbent: Incumbent,
        tolerance: float,
    ) -> None:
        super().__init__(check, incumbent, tolerance, None)
        self._path, self._may_finish = path, workspace.parameters.is_quick_to_finish

    @property
    def is_quick_to_finish(self) -> bool:
        lacks_only_digits = self.best is not None and self.best[1].is_within_tolerance
        return self._may_finish and self.has_converged and lacks_only_digits

    def is_reached(self, candidate: Iterate) -> bool:
        if is_reached := super().is_reached(candidate) or self.is_quick_to_finish:
            self._arrive(candidate.number)
        return is_reached

    @abstractmethod
    def _arrive(self, iterations: int) -> None: ...


class WarmGoal(PathGoal):
    _short_steps = 0

    def has_stalled(self, iterate: Iterate) -> bool:
        self._short_steps = self._short_steps + 1 if min(iterate.steps) < SHORT_STEP else 0
        is_late = iterate.number > self._path.cold_iterations + SPARE_ITERATIONS
        return super().has_stalled(iterate) or self._short_steps > MOST_SHORT_STEPS or is_late

    def _arrive(self, iterations: int) -> None:
        # The data have drifted so far that the path is of no more use.
        if iterations >= self._path.cold_iterations:
            self._path.points = []


class ColdGoal(PathGoal):
    """Only its path is kept: a warm run's is too poorly centred to start from."""

    _passed: tuple[Point, ...] = ()
    _last_mu = np.inf

    def is_candidate(self, iterate: Iterate) -> bool:
        if iterate.gap > LEAST_GAP and SPACING * iterate.measures.mu <= self._last_mu:
            self._passed, self._last_mu = (*self._passed, iterate.point), iterate.measures.mu
        return super().is_candidate(iterate)

    def ends_by_divergence(self, iterate: Iterate, previous: Point) -> bool:
        return iterate.measures.is_diverging

    def _arrive(self, iterations: int) -> None:
        self._path.points, self._path.cold_iterations = list(self._passed), iterations


def _can_start(form: StandardForm, point: Point) -> bool:
    return bool(point.t @ point.z >= LEAST_COMPLEMENTARITY * _infeasibility_gap(form, point))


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
