"""`pdq.Solver`: one model, solved again and again as its costs and bounds change."""

import math
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from pdq import _validate
from pdq._barrier.run import Outcome, Runner
from pdq._barrier.warm import WarmRuns
from pdq._check.judge import Judge
from pdq._distant import without_huge_bounds
from pdq._model import Model, rebuilt
from pdq._problem import Problem
from pdq._result import Result, Status
from pdq._settings import settings_from
from pdq._solve import solve_by
from pdq._strategy import outcome_of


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
        changes = {} if c is None else {"c": _validate.vector("c", _validate.costs(c), columns)}
        for name, given, count in (
            ("row_lower", row_lower, rows),
            ("row_upper", row_upper, rows),
            ("col_lower", col_lower, columns),
            ("col_upper", col_upper, columns),
        ):
            if given is not None:
                changes[name] = _validate.bounds(name, given, count, math.nan)
        vars(self._model).update(changes)

    def solve(self) -> Result:
        """As `pdq.solve` of the model as it now stands, and through the same final check."""
        return solve_by(self._outcome, self._model, self._settings)

    def _outcome(self, problem: Problem, runner: Runner) -> Outcome:
        if self._settings.regularization == "fixed":
            return outcome_of(problem, runner)
        warm = self._runs.solve(without_huge_bounds(problem) or problem, Judge(problem), runner)
        if warm.status != Status.INACCURATE:
            return warm
        runner.record("restarted from the beginning")
        outcome = outcome_of(problem, runner)
        return replace(outcome, audit=outcome.audit or warm.audit)
