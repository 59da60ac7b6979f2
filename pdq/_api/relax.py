"""`pdq.relax`: the least-squares change of the row bounds that makes a model feasible."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pdq._check.optimality import entry_errors
from pdq._check.rule import Rule, rule_for
from pdq._core.arrays import Floats
from pdq._core.errors import InputError
from pdq._core.problem import Solution
from pdq._driver.least_violation import least_violation
from pdq._driver.log import observer_for
from pdq._driver.runner import Runner
from pdq._driver.sites import site_for
from pdq._model import Model, problem_of, rebuilt
from pdq._report.evidence import crossed_bounds
from pdq._report.result import MESSAGES
from pdq._result import Status
from pdq._runtime import running
from pdq._settings import settings_from

# A change within the tolerance is listed only if it is this share of them all.
NOTABLE_SHARE = 1e-3


@dataclass(frozen=True, kw_only=True)
class RowChange:
    """The row's "lower" or "upper" bound moves from `old` to `new`."""

    index: int
    name: str | None
    side: str
    old: float
    new: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Relaxation:
    """A feasible `model`, the same as the given one but for `changes`, largest first.

    Negligible changes are made too, but not listed.
    `x` satisfies it, whatever the status. `optimal` says that `norm`, the 2-norm of the changes,
    is proved to be the least.
    """

    status: Status
    message: str
    norm: float
    changes: tuple[RowChange, ...] = field(repr=False)
    model: Model = field(repr=False)
    x: Floats = field(repr=False)


def relax(model: Model, **settings: Any) -> Relaxation:
    """Move the row bounds as little as makes the model feasible. The column bounds stay.

    The keywords are those of `solve`.

    Raises:
        InputError: The model or a setting is not valid, or an entry's own bounds cross.
    """
    chosen, model = settings_from(settings), rebuilt(model)
    if chosen.regularization != "proximal":
        raise InputError("relax needs regularization='proximal'")
    if crossing := crossed_bounds(model):
        raise InputError(f"{crossing}; mend that first")
    problem = problem_of(model, chosen.dense_columns).without_objective()
    with (
        running(chosen.threads, chosen.time_limit) as runtime,
        site_for(chosen, runtime) as site,
        np.errstate(all="ignore"),
    ):
        runner = Runner(chosen, runtime, observer_for(chosen, 1.0), site)
        rule = rule_for(problem, chosen.tolerance)
        status, x = least_violation(rule, runner)
        return _relaxation(model, rule, status, x)


def _relaxation(model: Model, rule: Rule, status: Status, x: Floats) -> Relaxation:
    errors = entry_errors(rule, Solution(x, np.zeros(rule.problem.A.rows), np.zeros(len(x))))
    activity = errors.values[len(x) :]
    nearest = np.clip(activity, model.row_lower, model.row_upper)
    is_violated = errors.bounds[len(x) :] > rule.residual_tolerance
    shift = (activity - nearest) * is_violated.any()
    norm = float(np.linalg.norm(shift))
    shift *= is_violated | (np.abs(shift) > NOTABLE_SHARE * norm)
    changes = tuple(
        RowChange(
            index=int(i),
            name=None if model.row_names is None else model.row_names[i],
            side="upper" if shift[i] > 0 else "lower",
            old=float(nearest[i]),
            new=float(activity[i]),
        )
        for i in np.argsort(-np.abs(shift), kind="stable")[: np.count_nonzero(shift)]
    )
    if changes:
        model.row_lower = np.minimum(model.row_lower, activity)
        model.row_upper = np.maximum(model.row_upper, activity)
    message = f"{MESSAGES.get(status)}; these changes suffice, but may not be the least"
    if status == Status.OPTIMAL:
        message = "these are the least changes" if changes else "the model is feasible as it is"
    return Relaxation(status=status, message=message, norm=norm, changes=changes, model=model, x=x)
