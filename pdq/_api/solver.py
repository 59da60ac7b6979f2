"""`pdq.Solver`: one model, solved again and again as its costs and bounds change."""

import math
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from pdq._api.solve import solve_by
from pdq._check.checker import Judge
from pdq._core import validation
from pdq._core.problem import Problem
from pdq._driver.large_bounds import without_huge_bounds
from pdq._driver.runner import Outcome, Runner
from pdq._driver.strategy import outcome_of
from pdq._driver.warm import WarmRuns
from pdq._model import Model, rebuilt
from pdq._result import Result, Status
from pdq._settings import settings_from


class Solver:
    """Keeps the scaling and the analysis between solves, and starts each from the last one's path.

    It works on its own copy of the model. The keywords are those of `solve`. Use one `Solver`
    from one thread at a time.

    Raises:
        InputError: The model or a setting is not valid.
    """

    def __init__(self, model: Model, **settings: Any) -> None:
        self._settings, self._model, self._runs = (
            settings_from(settings),
            rebuilt(model),
            WarmRuns(),
        )

    def update(
        self,
        *,
        c: ArrayLike | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        col_lower: ArrayLike | None = None,
        col_upper: ArrayLike | None = None,
    ) -> None:
        """Replace the costs or bounds that are given. If one is not valid, nothing changes."""
        rows, columns = self._model.A.shape
        changes = {} if c is None else {"c": validation.vector("c", validation.costs(c), columns)}
        for name, given, count in (
            ("row_lower", row_lower, rows),
            ("row_upper", row_upper, rows),
            ("col_lower", col_lower, columns),
            ("col_upper", col_upper, columns),
        ):
            if given is not None:
                changes[name] = validation.bounds(name, given, count, math.nan)
        vars(self._model).update(changes)

    def solve(self) -> Result:
        """As `pdq.solve` of the model as it now stands, and through the same final check."""
        return solve_by(self._outcome, self._model, self._settings)

    def __getstate__(self) -> dict[str, Any]:
        """The analysis and the saved iterates stay behind, so a copy's first solve is cold."""
        return {name: value for name, value in vars(self).items() if name != "_runs"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _runs=WarmRuns())

    def _outcome(self, problem: Problem, runner: Runner) -> Outcome:
        if self._settings.regularization == "fixed":
            return outcome_of(problem, runner)
        warm = self._runs.solve(without_huge_bounds(problem) or problem, Judge(problem), runner)
        if warm.status != Status.INACCURATE:
            return warm
        runner.record("restarted from the beginning")
        outcome = outcome_of(problem, runner)
        return replace(outcome, audit=outcome.audit or warm.audit)
