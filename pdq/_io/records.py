"""What readers give and writers take. Fields mean what they do in `Model` and `Result`."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pdq._core import Floats, Matrix
from pdq._io.other_objectives import OtherObjectives
from pdq._io.precision import Precision


@dataclass(frozen=True, kw_only=True)
class ModelRecord:
    """A reader's has yet to be validated. A writer trusts that its own has been."""

    c: Floats
    Q: Matrix | None
    A: Matrix
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    offset: float
    maximize: bool
    name: str
    row_names: list[str] | None
    col_names: list[str] | None
    other_objectives: OtherObjectives | None = None


@dataclass(frozen=True, kw_only=True)
class SolutionRecord:
    """A whole result, to be written. An infeasible or unbounded model has no objective."""

    status: str
    message: str
    objective: float | None
    x: Floats
    row_activity: Floats
    row_duals: Floats
    reduced_costs: Floats
    certificate: Floats | None
    row_names: Sequence[str] | None
    col_names: Sequence[str] | None
    relaxed_integers: int


class BasisRecord(NamedTuple):
    row_status: NDArray[np.str_]
    col_status: NDArray[np.str_]
    row_names: Sequence[str] | None
    col_names: Sequence[str] | None


@dataclass(frozen=True, kw_only=True)
class Claim:
    """What a solution says about a model, before it is checked. None means that nothing is said."""

    status: str | None = None
    objective: float | None = None
    x: Floats | None = None
    row_duals: Floats | None = None
    reduced_costs: Floats | None = None
    certificate: Floats | None = None


@dataclass(frozen=True)
class ReadClaim:
    """`precision` is that of the file's numbers, if they were rounded."""

    claim: Claim
    precision: Precision | None = None


Record = TypeVar("Record", ModelRecord, SolutionRecord, Claim)


def record_of(kind: type[Record], source: object) -> Record:
    """A record that shares the attributes of `source` that have its fields' names."""
    return kind(**{field.name: getattr(source, field.name) for field in fields(kind)})
