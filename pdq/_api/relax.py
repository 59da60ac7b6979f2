"""`pdq.relax`: the least-squares change of the row bounds that makes a model feasible."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pdq._check import Rule, entry_errors, rule_for
from pdq._core import Floats, InputError, Solution, nearest_zero
from pdq._driver.context import UsersContext
from pdq._driver.jobs.least_violation import LeastViolation
from pdq._driver.jobs.program import ConvexProgram
from pdq._driver.recovery import outcome_of
from pdq._model import Model, problem_of, rebuilt
from pdq._report.evidence import crossed_bounds
from pdq._report.result import MESSAGES
from pdq._result import Status
from pdq._runtime import serial_blas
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
    with serial_blas(), np.errstate(all="ignore"), UsersContext(chosen) as context:
        rule = rule_for(problem, chosen.tolerance)
        outcome = outcome_of(ConvexProgram(rule, context))
        x = (outcome.audit.solution if outcome.audit else nearest_zero(problem)).x
        if outcome.certificate is None:
            return _relaxation(model, rule, outcome.status, x)
        least = LeastViolation(rule, context, x, outcome.certificate)
        return _relaxation(model, rule, outcome_of(least).status, least.x)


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
