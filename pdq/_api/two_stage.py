"""`pdq.two_stage`: a stochastic program from arrays, with no file."""

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike
from scipy.sparse import sparray, spmatrix

from pdq._core import InputError
from pdq._model import Model, rebuilt
from pdq._stochastic.from_arrays import equivalent_of


def two_stage(
    first: Model,
    second: Model,
    *,
    T: ArrayLike | sparray | spmatrix,
    scenarios: Iterable[Mapping[str, Any]],
) -> Model:
    """The deterministic equivalent of a two-stage program, as `read_smps` would build it.

    Decide x by the model `first`. Then, in each scenario, decide y by the model `second`, whose
    rows bound T·x + A·y. The objective is the first's, plus the expected value of the second's.

    Args:
        T: It has a row for each of the second model's, and a column for each of the first's.
        scenarios: A dictionary for each. "c", "A", "row_lower", "row_upper", "col_lower" and
            "col_upper" replace the second model's, and "T" replaces T. "name" names it. Give each a
            "probability", or none if all are equally likely.

    Raises:
        InputError: An argument is not valid. The message names the scenario and the entry.
    """
    first, second = _stage("first", first), _stage("second", second)
    if first.maximize != second.maximize:
        raise InputError("first and second must both minimize, or both maximize")
    return equivalent_of(first, second, T, scenarios)


def _stage(label: str, model: object) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"{label} must be a Model, not a {type(model).__name__}")
    return rebuilt(model)
