"""Why a model has no optimum, by the user's names."""

import numpy as np

from pdq._check import Rule, column_multipliers, column_sums, infeasibility
from pdq._core import DUAL_ROUNDING, Floats, label
from pdq._model import Model
from pdq._result import Evidence

MOST_LISTED = 10
MOST_IN_MESSAGE = 3


def crossed_bounds(model: Model) -> str | None:
    """Name the first column or row whose lower bound is above its upper bound."""
    for kind, names, lower, upper in (
        ("column", model.col_names, model.col_lower, model.col_upper),
        ("row", model.row_names, model.row_lower, model.row_upper),
    ):
        if np.count_nonzero(crossed := lower > upper):
            k = int(crossed.argmax())
            subject = label(kind, k, None if names is None else names[k])
            return f"{subject} has lower bound {lower[k]} above its upper bound {upper[k]}"
    return None


def infeasibility_evidence(model: Model, rule: Rule, y: Floats) -> tuple[str, tuple[Evidence, ...]]:
    """A row weighs its multiplier times its largest entry, whatever its units."""
    row_sizes = np.zeros(len(y))
    np.maximum.at(row_sizes, model.A.indices, np.abs(model.A.data))
    z = column_multipliers(*column_sums(rule.problem.A, y), DUAL_ROUNDING)
    weighted = y * np.where(row_sizes > 0, row_sizes, 1.0)
    rows = _heaviest("row", model.row_names, weighted, model.row_lower, model.row_upper)
    columns = _heaviest("column", model.col_names, z, model.col_lower, model.col_upper)
    proof = infeasibility(rule, y)
    # The multipliers weigh the rows' violations, whose weighted sum is at least the margin.
    shortfall = proof.margin / np.abs(proof.vector).max()
    named = _listed(rows[:MOST_IN_MESSAGE] + columns[:MOST_IN_MESSAGE])
    message = (
        f"the rows fall short by a total of {shortfall:.4g} or more, whatever the values; "
        f"the conflict lies most in {named}"
    )
    return message, rows + columns


def ray_evidence(model: Model, ray: Floats) -> tuple[str, tuple[Evidence, ...]]:
    limit = np.full(len(ray), np.inf)
    columns = _heaviest("column", model.col_names, -ray, -limit, limit)
    return f"the objective improves without end as {_listed(columns[:MOST_IN_MESSAGE])}", columns


def _heaviest(
    kind: str, names: list[str] | None, multipliers: Floats, lower: Floats, upper: Floats
) -> tuple[Evidence, ...]:
    """A positive multiplier belongs to the lower bound."""
    sizes = np.abs(multipliers)
    return tuple(
        Evidence(
            kind=kind,
            index=int(k),
            name=None if names is None else names[k],
            side="lower" if multipliers[k] > 0 else "upper",
            bound=float(lower[k] if multipliers[k] > 0 else upper[k]),
            weight=float(sizes[k] / sizes.max()),
        )
        for k in np.argsort(-sizes, kind="stable")[:MOST_LISTED]
        if sizes[k] > 0
    )


def _listed(evidence: tuple[Evidence, ...]) -> str:
    return ", ".join(map(str, evidence))
