"""A model in the form that the most other solvers read rightly, and the way back from it."""

import re
from dataclasses import replace

import numpy as np
from scipy.sparse import vstack

from pdq._core import padded
from pdq._io.names import given_or_default, unused_name
from pdq._io.records import ModelRecord

# Readers disagree on the sign of an MPS constant, and drop or refuse one in LP format.
# They all agree on the cost of a column that is fixed at 1.
CONSTANT_COLUMN = "OFFSET"
_CONSTANT_COMMENT = " The column {} stands for the objective's constant."
_STATED_CONSTANT = re.compile(rb"[*\\]" + _CONSTANT_COMMENT.format(r"(\w+)").encode())
# Clp reads no longer name in MPS. GLPK's limit, in both formats, is 255.
_LONGEST_NAME = 159


def with_other_objectives_as_rows(model: ModelRecord) -> ModelRecord:
    """They follow the model's own rows, without bounds and without their constants."""
    if (others := model.other_objectives) is None:
        return model
    names = given_or_default(model.row_names, model.A.shape[0], "R")
    taken = {*names, *others.names}
    clashes = {name: unused_name(f"{name}_", taken) for name in set(others.names) & set(names)}
    free = np.full(len(others.names), np.inf)
    return replace(
        model,
        A=vstack([model.A, others.costs], format="csc"),
        row_lower=np.append(model.row_lower, -free),
        row_upper=np.append(model.row_upper, free),
        row_names=[*names, *(clashes.get(name, name) for name in others.names)],
    )


def hazards(model: ModelRecord, is_lp_format: bool) -> list[str]:
    """What other solvers will refuse or misread, however it is written."""
    found = []
    if model.maximize and not is_lp_format:
        found.append(
            "MPS has no maximization that every solver reads: Clp and CBC would minimize this "
            "file, and GLPK refuses it. For them, write .lp, or negate the objective "
            "(pdq convert --minimize)"
        )
    if model.Q is not None:
        readers = "Clp and GLPK read" if is_lp_format else "GLPK reads"
        found.append(f"{readers} no quadratic objective in this format")
    names = [*(model.row_names or ()), *(model.col_names or ())]
    if long := next((name for name in names if len(name) > _LONGEST_NAME), None):
        found.append(f"Clp or GLPK may refuse or misread a name as long as {long[:20] + '...'!r}")
    if is_lp_format and (odd := next((name for name in names if not name.isascii()), None)):
        found.append(f"GLPK reads the name {odd!r}, which is not ASCII, only in MPS")
    if is_lp_format and not model.A.shape[0]:
        found.append("GLPK reads a model without rows only in MPS")
    return found


def with_constant_as_column(model: ModelRecord) -> tuple[ModelRecord, str]:
    """The same objective without a constant, and the comment that must open its file."""
    if not model.offset:
        return model, ""
    names = given_or_default(model.col_names, len(model.c), "C")
    name, others = unused_name(CONSTANT_COLUMN, set(names)), model.other_objectives
    widened = replace(
        model,
        c=np.append(model.c, model.offset),
        Q=None if model.Q is None else padded(model.Q, 1, 1),
        A=padded(model.A, 0, 1),
        col_lower=np.append(model.col_lower, 1.0),
        col_upper=np.append(model.col_upper, 1.0),
        offset=0.0,
        col_names=[*names, name],
        other_objectives=others and others.with_more_columns(1),
    )
    return widened, _CONSTANT_COMMENT.format(name)


def with_constant_restored(model: ModelRecord, opening: bytes) -> ModelRecord:
    """Undoes the above, unless the column has been edited into something else."""
    stated = _STATED_CONSTANT.match(opening)
    if not (stated and model.col_names and model.col_names[-1] == stated[1].decode()):
        return model
    others = model.other_objectives
    matrices = model.A, model.Q, None if others is None else others.costs
    has_entries = any(M is not None and M[:, [-1]].count_nonzero() for M in matrices)
    if (model.col_lower[-1], model.col_upper[-1]) != (1, 1) or has_entries:
        return model
    return replace(
        model,
        c=model.c[:-1],
        Q=None if model.Q is None else model.Q[:-1, :-1],
        A=model.A[:, :-1],
        col_lower=model.col_lower[:-1],
        col_upper=model.col_upper[:-1],
        offset=model.offset + float(model.c[-1]),
        col_names=model.col_names[:-1],
        other_objectives=others and others.with_only(np.arange(len(model.c) - 1, dtype=np.int32)),
    )
