"""What the interfaces share."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TextIO

import numpy as np
from scipy.sparse import csc_array, csr_array, issparse, vstack

from pdq._api.solve import solve
from pdq._check.rule import RESIDUAL_FACTOR
from pdq._core import validation
from pdq._core.arrays import Floats
from pdq._core.errors import InputError
from pdq._core.symmetry import hessian_of_terms
from pdq._driver.log import logging_to
from pdq._io import integers
from pdq._model import Model
from pdq._result import Iteration, Result, Status, outcome_line
from pdq._settings import Settings, settings_from

# Each interface takes this beside pdq's settings.
RELAX_INTEGERS = "relax_integers"


def relaxed_count(names: Iterable[object], relax_integers: object, remedy: str) -> int:
    """The number of integer variables, which are refused unless the user has asked to relax them.

    `remedy` says how to ask in this tool.
    """
    listed = list(map(str, names))
    if not validation.flag(RELAX_INTEGERS, relax_integers) and listed:
        raise InputError(integers.refusal("variable", listed, remedy))
    return len(listed)


def solve_or_interrupt(solve_with: Callable[..., Result], settings: Mapping[str, Any]) -> Result:
    """Raises `KeyboardInterrupt` after Ctrl-C, or else the tool's own loops would go on.

    A result is `interrupted` only if the user's callback asked to stop.
    """
    callback, was_asked = settings.get("callback"), False

    def call_back(iteration: Iteration) -> bool:
        nonlocal was_asked
        was_asked = callback is not None and bool(callback(iteration))
        return was_asked

    result = solve_with(**{**settings, "callback": call_back} if callable(callback) else settings)
    if result.status == Status.INTERRUPTED and not was_asked:
        raise KeyboardInterrupt
    return result


def refuse_features(features: Mapping[str, object]) -> None:
    """`features` tells whether the model has each thing that pdq cannot take."""
    for feature, is_used in features.items():
        if is_used:
            raise unsupported(feature)


def unsupported(feature: str) -> InputError:
    return InputError(f"pdq solves LPs and convex QPs only, but the model has {feature}")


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


def stacked(upper: Any, lower: Any) -> Any:
    if issparse(upper) or issparse(lower):
        return vstack([csc_array(upper), csc_array(lower)], "csc")
    return np.concatenate((upper, lower))


def hessian_of_products(products: Iterable[tuple[int, int, float]], columns: int) -> Any:
    """Each product is two columns and a coefficient."""
    first, second, values = np.array(list(products), float).reshape(-1, 3).T
    return hessian_of_terms(first.astype(int), second.astype(int), values, columns)


def bound_arrays(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    return (
        np.array([-np.inf if lower is None else lower for lower, _ in pairs], float),
        np.array([np.inf if upper is None else upper for _, upper in pairs], float),
    )


def settings_with(settings: Mapping[str, Any], **tools_own: Any) -> dict[str, Any]:
    """A setting given by pdq's name wins over the tool's own option. None means not given."""
    return {name: value for name, value in tools_own.items() if value is not None} | dict(settings)


def solve_logged(
    model: Model,
    settings: Mapping[str, Any],
    streams: Sequence[TextIO],
    solve_with: Callable[..., Result] | None = None,
) -> Result:
    """The log, with the outcome at its end, goes to each of `streams`.

    `solve_with` takes the settings, and is by default `solve` of the model.
    """
    solve_with = solve_with or partial(solve, model)
    if not streams:
        return solve_or_interrupt(solve_with, settings)
    if settings_from(dict(settings)).verbose:
        streams = [*streams, sys.stderr]

    def show(line: str) -> None:
        for stream in streams:
            stream.write(f"{line}\n")
            stream.flush()

    with logging_to(show):
        result = solve_or_interrupt(solve_with, {**settings, "verbose": True})
    show(f"{outcome_line(result)}: {result.message}")
    return result


@contextmanager
def log_file(path: str | os.PathLike[str] | None) -> Iterator[list[TextIO]]:
    """The stream of the file, if there is one. A log grows as the solve goes."""
    if path is None:
        yield []
        return
    with open(path, "w", encoding="utf-8") as file:
        yield [file]


def has_feasible_point(result: Result) -> bool:
    """Whether a tool may present x as a solution, optimal or not."""
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        return result.status == Status.OPTIMAL
    return result.primal_residual <= RESIDUAL_FACTOR * Settings.tolerance
