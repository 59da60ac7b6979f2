"""What the interfaces share."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TextIO

import numpy as np
from scipy.sparse import csc_array, issparse, vstack

from pdq._api.solve import solve
from pdq._check.rule import RESIDUAL_FACTOR
from pdq._core import Floats, InputError, validation
from pdq._core.symmetry import hessian_of_terms
from pdq._driver.log import logging_to
from pdq._io import integers
from pdq._model import Model
from pdq._result import Iteration, Result, Status, outcome_line
from pdq._settings import Settings, settings_from

# Each interface takes this beside pdq's settings.
RELAX_INTEGERS = "relax_integers"
# A matrix and its right-hand sides.
Rows = tuple[Any, Floats]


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


def unsupported(feature: str) -> InputError:
    return InputError(f"pdq solves LPs and convex QPs only, but the model has {feature}")


def model_of_blocks(c: Floats, at_most: Rows, equal: Rows, **others: Any) -> Model:
    """Its rows are those that are `at_most` their sides, and then those that `equal` theirs."""
    (G, h), (A, b) = at_most, equal
    if issparse(G) or issparse(A):
        stacked: Any = vstack([csc_array(G), csc_array(A)], "csc")
    else:
        stacked = np.concatenate((G, A))
    lower = np.concatenate((np.full(len(h), -np.inf), b))
    return Model(c=c, A=stacked, row_lower=lower, row_upper=np.concatenate((h, b)), **others)


def hessian_of_products(products: Iterable[tuple[int, int, float]], columns: int) -> Any:
    """Each product is two columns and a coefficient."""
    first, second, values = np.array(list(products), float).reshape(-1, 3).T
    return hessian_of_terms(first.astype(int), second.astype(int), values, columns)


def bound_arrays(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    lowers = np.array([-np.inf if lower is None else lower for lower, _ in pairs], float)
    return lowers, np.array([np.inf if upper is None else upper for _, upper in pairs], float)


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
