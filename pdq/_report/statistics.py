"""What `pdq info` measures in a model."""

import numpy as np

from pdq._core import Floats
from pdq._model import Model


def bound_kinds(lower: Floats, upper: Floats, equal: str, both: str) -> dict[str, int]:
    """`equal` and `both` are what to call the entries with one value, and with two bounds."""
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    kinds = {
        equal: has_lower & (lower == upper),
        both: has_lower & has_upper & (lower != upper),
        "lower_only": has_lower & ~has_upper,
        "upper_only": ~has_lower & has_upper,
        "free": ~has_lower & ~has_upper,
    }
    return {kind: int(members.sum()) for kind, members in kinds.items()}


def coefficient_ranges(model: Model) -> dict[str, tuple[float, float] | None]:
    """The least and greatest finite nonzero magnitude in each part; None where there is none."""
    return {
        "matrix": _magnitude_range(model.A.data),
        "objective": _magnitude_range(model.c),
        **({} if model.Q is None else {"quadratic": _magnitude_range(model.Q.data)}),
        "row_bounds": _magnitude_range(np.concatenate([model.row_lower, model.row_upper])),
        "column_bounds": _magnitude_range(np.concatenate([model.col_lower, model.col_upper])),
    }


def longest_column(model: Model) -> int:
    return int(np.diff(model.A.indptr).max(initial=0))


def quadratic_counts(model: Model) -> dict[str, int]:
    """The nonzeros of Q, the columns that have any, and those that have one off the diagonal."""
    if model.Q is None:
        return dict.fromkeys(("quadratic_nonzeros", "quadratic_columns", "coupled_columns"), 0)
    lengths = np.diff(model.Q.indptr)
    return {
        "quadratic_nonzeros": model.Q.nnz,
        "quadratic_columns": int(np.count_nonzero(lengths)),
        "coupled_columns": int(np.count_nonzero(lengths > (model.Q.diagonal() != 0))),
    }


def _magnitude_range(values: Floats) -> tuple[float, float] | None:
    magnitudes = np.abs(values[np.isfinite(values) & (values != 0)])
    return (float(magnitudes.min()), float(magnitudes.max())) if magnitudes.size else None
