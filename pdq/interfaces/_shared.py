"""What the interfaces share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pdq._api.solve import solve
from pdq._check.rule import RESIDUAL_FACTOR
from pdq._core.arrays import Floats
from pdq._core.errors import InputError
from pdq._model import Model
from pdq._result import Result, Status
from pdq._settings import Settings


def refuse_integers(names: Iterable[object], remedy: str) -> None:
    """`names` are those of the integer variables. `remedy` says how this tool relaxes them."""
    if listed := list(names):
        more = f" and {len(listed) - 1} more are" if len(listed) > 1 else " is"
        raise InputError(
            f"pdq solves linear programs only, but variable {listed[0]!s}{more} integer or binary; "
            f"{remedy}"
        )


def model_from_rows(
    rows: Iterable[tuple[Iterable[tuple[int, float]], float | None, float | None]],
    columns: Sequence[tuple[float, float | None, float | None]],
    **others: Any,
) -> Model:
    """Rows are (terms, lower, upper) and columns (cost, lower, upper); None means no bound."""
    starts, terms, sides = [0], list[tuple[int, float]](), []
    for row, lower, upper in rows:
        terms += row
        starts.append(len(terms))
        sides.append((lower, upper))
    index, value = np.array(terms, float).reshape(-1, 2).T
    row_lower, row_upper = bound_arrays(sides)
    col_lower, col_upper = bound_arrays([column[1:] for column in columns])
    return Model(
        c=[column[0] for column in columns],
        A=csr_array((value, index.astype(np.int64), starts), (len(sides), len(columns))),
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
        **others,
    )


def bound_arrays(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    return (
        np.array([-np.inf if lower is None else lower for lower, _ in pairs], float),
        np.array([np.inf if upper is None else upper for _, upper in pairs], float),
    )


def solve_with(model: Model, settings: Mapping[str, Any], **tools_own: Any) -> Result:
    """A setting given by pdq's name wins over the tool's own option. None means not given."""
    return solve(model, **{k: v for k, v in tools_own.items() if v is not None} | dict(settings))


def has_feasible_point(result: Result) -> bool:
    """Whether a tool may present x as a solution, optimal or not."""
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        return result.status == Status.OPTIMAL
    return result.primal_residual <= RESIDUAL_FACTOR * Settings.tolerance
