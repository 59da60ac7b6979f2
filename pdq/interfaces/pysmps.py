"""Models from what pysmps has loaded. Solve them with `pdq.solve`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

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
    first: Any = sparse.vstack([sparse.csr_array(block) for block in (A, *T)])
    recourse: Any = sparse.kron(sparse.eye_array(len(p)), sparse.csr_array(W), "csr")
    second: Any = sparse.vstack([sparse.csr_array((len(b), recourse.shape[1])), recourse])
    sides, scenarios = np.concatenate((b, *h)), range(1, len(p) + 1)
    return Model(
        c=np.concatenate((c, (np.array(p)[:, None] * q).ravel())),
        A=sparse.hstack([first, second], "csc"),
        row_lower=sides,
        row_upper=sides,
        name=loaded.get("name") or "",
        row_names=_numbered("a", len(b))
        + [n for s in scenarios for n in _numbered(f"w{s}_", len(W))],
        col_names=_numbered("x", len(c))
        + [n for s in scenarios for n in _numbered(f"y{s}_", len(q[0]))],
    )


def _numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{k + 1}" for k in range(count)]
