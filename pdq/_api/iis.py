"""`pdq.iis`: a few rows and bounds that cannot all hold."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pdq._conflicts.search import ConflictSearch
from pdq._conflicts.subset import Subset, all_of
from pdq._core import Floats, Indices, InputError
from pdq._driver.outcome import STOPS, status_after
from pdq._io import integers
from pdq._io.names import given_or_default
from pdq._model import Model, model_of, problem_of, rebuilt
from pdq._report.constraints import bound_lines, row_lines
from pdq._report.result import MESSAGES
from pdq._result import Status
from pdq._runtime import Stopper, serial_blas
from pdq._settings import settings_from


@dataclass(frozen=True, kw_only=True, eq=False)
class Conflict:
    """Rows and bounds that cannot all hold. `print` shows them as constraints.

    Attributes:
        status: `infeasible` if the search has ended, or else what stopped it.
        irreducible: Whether the rest were shown to be feasible without each one of them.
        model: Just these rows and bounds, with the columns that they need and no objective.
            Of an equation or a pair of bounds, it has only the side that matters.
        rows, columns: The indices that those of `model` have in the given model.
        certificate: Multipliers of `model`'s rows that prove it infeasible, as in `Result`. None if
            one entry's own bounds cross, or if the search was stopped before it had a proof.
    """

    status: Status
    message: str
    irreducible: bool
    model: Model
    rows: Indices = field(repr=False)
    columns: Indices = field(repr=False)
    certificate: Floats | None = field(repr=False)

    def __str__(self) -> str:
        return "\n".join([self.message, *row_lines(self.model), *bound_lines(self.model)])


def iis(model: Model, **settings: Any) -> Conflict:
    """An irreducible infeasible subset of the model's rows and bounds.

    The keywords are those of `solve`. At `time_limit` or Ctrl-C it returns the smallest
    infeasible subset so far.

    Raises:
        InputError: The model is feasible, or it or a setting is not valid.
    """
    chosen, model = settings_from(settings), rebuilt(model)
    if chosen.regularization != "proximal":
        raise InputError("iis needs regularization='proximal'")
    everything = all_of(problem_of(model))
    if (crossing := _first_crossing(everything)) is not None:
        return _conflict(model, crossing, Status.INFEASIBLE, "these two bounds cross", True)
    search = ConflictSearch(everything, chosen, Stopper(chosen.time_limit))
    with serial_blas(), np.errstate(all="ignore"):
        status, message, is_irreducible = _outcome_of(search, model)
        return _conflict(model, search.subset, status, message, is_irreducible)


def _outcome_of(search: ConflictSearch, model: Model) -> tuple[Status, str, bool]:
    status: Status
    try:
        first = search.find_certificate()
        if first.status == Status.OPTIMAL:
            subject = "the model's relaxation" if model.relaxed_integers else "the model"
            raise InputError(f"{subject} is feasible within the tolerance, so it has no conflict")
        status, cause = first.status, first.message
        if status == Status.INFEASIBLE:
            search.find_light_certificate()
            if search.filter_members():
                message = "these cannot all hold, but without any one of them the rest can"
                return status, message, True
            status, cause = Status.INACCURATE, "double precision could not test each one"
    except STOPS as stop:
        status = status_after(stop)
        cause = MESSAGES[status]
    if search.subset.certificate is None:
        return status, f"the model is not proved infeasible, and this is all of it: {cause}", False
    return status, f"these cannot all hold, but some may not be needed: {cause}", False


def _first_crossing(everything: Subset) -> Subset | None:
    lower, upper = everything.whole.bounds()
    if not (lower > upper).any():
        return None
    has = np.zeros_like(everything.has)
    has[:, (lower > upper).argmax()] = True
    return Subset(everything.whole, has)


def _conflict(
    model: Model, subset: Subset, status: Status, message: str, irreducible: bool
) -> Conflict:
    """Rows and columns without names get those that a file of the whole model would give them."""
    part, rows, columns = model_of(subset.problem), subset.rows, subset.columns
    row_names = given_or_default(model.row_names, model.A.shape[0], "R")
    col_names = given_or_default(model.col_names, model.A.shape[1], "C")
    part.name, part.row_names = model.name, [row_names[i] for i in rows.tolist()]
    part.col_names = [col_names[j] for j in columns.tolist()]
    return Conflict(
        status=status,
        message=integers.marked(message, model.relaxed_integers),
        irreducible=irreducible,
        model=part,
        rows=rows,
        columns=columns,
        certificate=None if subset.certificate is None else subset.certificate[rows],
    )
