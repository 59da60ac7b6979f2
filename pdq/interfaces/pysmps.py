"""Models from what pysmps has loaded. Solve them with `pdq.solve`."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pdq._api.two_stage import two_stage
from pdq._core import Floats, InputError, ReadWarning
from pdq._model import Model
from pdq.interfaces._shared import relaxed_count

__all__ = ["from_2stage_problem", "from_mps"]

# Files round their probabilities, but a greater error means that scenarios were lost.
_PROBABILITY_ERROR = 1e-3


def from_mps(loaded: Sequence[Any], *, relax_integers: bool = False) -> Model:
    """The model that `pysmps.smps_loader.load_mps` returned. Its sets count as in `pdq.read`."""
    if not isinstance(loaded, Sequence) or len(loaded) != 12:
        raise InputError("expected the 12 values that pysmps's load_mps returns")
    name, _, rows, columns, column_kinds, row_kinds, c, A, rhs_names, rhs, bound_names, bounds = (
        loaded
    )
    integers = (it for it, kind in zip(columns, column_kinds, strict=True) if kind != "continuous")
    relaxed = relaxed_count(integers, relax_integers, "give relax_integers=True")
    # pysmps takes that section's header for the name of one more right-hand side.
    if "RANGES" in rhs_names:
        raise InputError("pysmps has lost the file's RANGES; pdq.read reads them")
    kinds = np.array(row_kinds, str)
    if unknown := set(row_kinds) - set("ELG"):
        raise InputError(f"pysmps gives the row type {min(unknown)!r}; pdq.read reads the file")
    sides = rhs[_first_set("RHS", rhs_names)] if rhs_names else np.zeros(len(rows))
    lower, upper = _column_bounds(bound_names, bounds, len(columns))
    model = Model(
        c=c,
        A=np.asarray(A).reshape(len(rows), len(columns)),
        row_lower=np.where(np.isin(kinds, ("E", "G")), sides, -np.inf),
        row_upper=np.where(np.isin(kinds, ("E", "L")), sides, np.inf),
        col_lower=lower,
        col_upper=upper,
        name=name or "",
        row_names=rows,
        col_names=columns,
    )
    model.relaxed_integers = relaxed
    return model


def _first_set(section: str, names: Sequence[str], stacklevel: int = 3) -> str:
    if len(names) > 1:
        text = f"only the first {section} set is read, so {names[1]!r} is ignored"
        warnings.warn(text, ReadWarning, stacklevel=stacklevel)
    return names[0]


def _column_bounds(names: Sequence[str], sets: Any, columns: int) -> tuple[Floats, Floats]:
    lower, upper = np.zeros(columns), np.full(columns, np.inf)
    bounded = {name: (sets[name]["LO"] != lower) | (sets[name]["UP"] != upper) for name in names}
    if np.any(sum(bounded.values()) > 1):
        names = [_first_set("BOUNDS", names, stacklevel=4)]
    for name in names:
        is_here = bounded[name]
        lower[is_here], upper[is_here] = sets[name]["LO"][is_here], sets[name]["UP"][is_here]
    return lower, upper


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
