"""A stochastic program as it is stated: one copy of each stage, and what varies in it."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pdq._core import Floats, Indices
from pdq._io.mps.rows import RowRecords
from pdq._io.records import ModelRecord


class Part(IntEnum):
    """What a random datum is.

    The `row` of the two OTHER parts counts among the N rows that are not the objective.
    A range on any N row is `IGNORED`.
    """

    COST = 0
    ENTRY = 1
    RHS = 2
    RANGE = 3
    ROW_LOWER = 4
    ROW_UPPER = 5
    COL_LOWER = 6
    COL_UPPER = 7
    CONSTANT = 8
    OTHER_COST = 9
    OTHER_CONSTANT = 10
    IGNORED = 11


# `row` and `column` are the core's, where the part has them. `value` is the core's too.
DATUM = np.dtype(
    [("part", "i4"), ("row", "i4"), ("column", "i4"), ("stage", "i4"), ("value", "f8")]
)
Data = NDArray[np.void]


@dataclass(frozen=True)
class Periods:
    """The stages' names, and the stage of each of the core's rows and columns."""

    names: tuple[str, ...]
    of_rows: Indices
    of_columns: Indices


@dataclass(frozen=True)
class Block:
    """Data that become known together at `stage`, with a row of `values` for each realization."""

    stage: int
    data: Indices
    values: Floats
    probabilities: Floats


@dataclass(frozen=True)
class Continuous:
    """Data that are `shift` + `factor` times one draw from the `law`."""

    stage: int
    data: Indices
    law: str
    parameters: tuple[float, float]
    shift: Floats
    factor: Floats


@dataclass(frozen=True)
class Level:
    """The nodes of one stage, each with a row of `values` for that stage's random data.

    `parent` counts within the stage before.
    """

    parent: Indices
    probability: Floats
    values: Floats


@dataclass(frozen=True, kw_only=True)
class Program:
    """The tree is listed in `levels`, or else is every combination of the independent `sources`.

    `stated_rows` are needed only if right-hand sides or ranges are random.
    """

    core: ModelRecord
    periods: Periods
    data: Data
    sources: tuple[Block | Continuous, ...] = ()
    levels: tuple[Level, ...] | None = None
    scenario_names: tuple[str, ...] | None = None
    stated_rows: RowRecords | None = None

    @property
    def stages(self) -> int:
        return len(self.periods.names)

    def data_of(self, stage: int) -> Data:
        return self.data.compress(self.data["stage"] == stage)


def places_in_stage(data: Data) -> Indices:
    """Each datum's column in the `values` of its stage's level."""
    places = np.empty(len(data), np.int32)
    for stage in np.unique(data["stage"]):
        is_here = data["stage"] == stage
        places[is_here] = np.arange(np.count_nonzero(is_here))
    return places
