"""Models from what pysmps has loaded. Solve them with `pdq.solve`."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pdq._api.two_stage import two_stage
from pdq._core.errors import InputError
from pdq._model import Model
from pdq.interfaces._shared import refuse_integers

__all__ = ["from_2stage_problem", "from_mps"]

# Files round their probabilities, but a greater error means that scenarios were lost.
_PROBABILITY_ERROR = 1e-3


def from_mps(loaded: Sequence[Any]) -> Model:
    """The model that `pysmps.smps_loader.load_mps` returned, with its first RHS and BOUNDS sets."""
    if not isinstance(loaded, Sequence) or len(loaded) != 12:
        raise InputError("expected the 12 values that pysmps's load_mps returns")
    name, _, rows, columns, column_kinds, row_kinds, c, A, rhs_names, rhs, bound_names, bounds = (
        loaded
    )
    refuse_integers(
        (column for column, kind in zip(columns, column_kinds, strict=True) if kind == "integral"),
        "pdq.read reads the file with its integers relaxed",
    )
    kinds = np.array(row_kinds, str)
    sides = rhs[rhs_names[0]] if rhs_names else np.zeros(len(rows))
    limits = bounds[bound_names[0]] if bound_names else {"LO": 0.0, "UP": np.inf}
    return Model(
        c=c,
        A=np.asarray(A).reshape(len(rows), len(columns)),
        row_lower=np.where(np.isin(kinds, ("E", "G")), sides, -np.inf),
        row_upper=np.where(np.isin(kinds, ("E", "L")), sides, np.inf),
        col_lower=limits["LO"],
        col_upper=limits["UP"],
        name=name or "",
        row_names=rows,
        col_names=columns,
    )


def from_2stage_problem(loaded: Mapping[str, Any]) -> Model:
    """The deterministic equivalent of what `pysmps.smps_loader.load_2stage_problem` returned:

    min cᵀx + Σ pₛ·qₛᵀyₛ subject to Ax = b, Tₛx + Wyₛ = hₛ and x, yₛ ≥ 0.

    The first-stage columns x come first. They meet every scenario, so they are the dense columns.
    """
    keys = ("c", "A", "b", "q", "h", "T", "W", "p")
    if not isinstance(loaded, Mapping) or not set(keys) <= set(loaded):
        raise InputError("expected the dictionary that pysmps's load_2stage_problem returns")
    c, A, b, q, h, T, W, p = (loaded[key] for key in keys)
    if not abs(sum(p) - 1) <= _PROBABILITY_ERROR:
        raise InputError(f"the scenarios' probabilities sum to {sum(p):g}, not to 1")
    first = Model(c=c, A=A, row_lower=b, row_upper=b, name=loaded.get("name") or "")
    scenarios = [
        {"probability": share, "c": cost, "T": technology, "row_lower": side, "row_upper": side}
        for share, cost, technology, side in zip(p, q, T, h, strict=True)
    ]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        model = two_stage(first, Model(c=q[0], A=W), T=T[0], scenarios=scenarios)
    numbers = range(1, len(p) + 1)
    model.row_names = _numbered("a", len(b))
    model.row_names += [name for s in numbers for name in _numbered(f"w{s}_", len(W))]
    model.col_names = _numbered("x", len(c))
    model.col_names += [name for s in numbers for name in _numbered(f"y{s}_", len(q[0]))]
    return model


def _numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{k + 1}" for k in range(count)]
