"""How large a program's equivalent is, found without building it."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from pdq._core.validation import is_indexable
from pdq._io.smps.records import Block, Part, Program, places_in_stage
from pdq._runtime.memory import UNCHECKED_BYTES, available_bytes
from pdq._stochastic.levels import node_counts

# What the model and its solve take, to within a fifth on the public programs. The factor's own size
# is checked when it is known.
BYTES_PER_NONZERO = 70
BYTES_PER_LINE = 400
# Larger counts are shown as powers of ten.
LONGEST_COUNT = 10**15


@dataclass(frozen=True)
class Stage:
    """The sizes are each node's. `nodes` is None if it is infinite."""

    name: str
    nodes: int | None
    rows: int
    columns: int
    nonzeros: int
    random_data: int


@dataclass(frozen=True)
class Size:
    """The totals are None if they are infinite.

    In a sample's `nonzeros`, and in each stage's, every random entry counts, though it may be zero.
    """

    stages: tuple[Stage, ...]
    scenarios: int | None
    rows: int | None = None
    columns: int | None = None
    nonzeros: int | None = None

    def obstacle(self) -> str | None:
        """Why it cannot be solved here, if it cannot."""
        rows, columns, nonzeros = self.rows, self.columns, self.nonzeros
        if rows is None or columns is None or nonzeros is None:
            return "a continuous distribution gives infinitely many scenarios"
        needed = BYTES_PER_NONZERO * nonzeros + BYTES_PER_LINE * (rows + columns)
        available = available_bytes() if needed > UNCHECKED_BYTES else UNCHECKED_BYTES
        if needed > available:
            excess = f"about {count_text(-(-needed // 10**9))} GB"
            excess += f", and {available / 1e9:,.1f} GB is available"
        elif not is_indexable(rows, columns, nonzeros):
            excess = "more than 32-bit indices"
        else:
            return None
        return f"{count_text(self.scenarios)} scenarios make {self}, which need {excess}"

    def __str__(self) -> str:
        counts = ((self.rows, "rows"), (self.columns, "columns"), (self.nonzeros, "nonzeros"))
        return ", ".join(f"{count_text(count)} {noun}" for count, noun in counts)


def size_of(program: Program, samples: int | None) -> Size:
    periods, counts = program.periods, node_counts(program, samples)
    entries, random = program.core.A.tocoo(), program.data[program.data["part"] == Part.ENTRY]
    created = random["stage"][random["value"] == 0]
    of_entries = np.append(periods.of_rows[entries.row[entries.data != 0]], created)
    members = periods.of_rows, periods.of_columns, of_entries, program.data["stage"]
    sizes = np.array([np.bincount(each, minlength=program.stages) for each in members]).T.tolist()
    stages = tuple(
        Stage(name, count, *size)
        for name, count, size in zip(periods.names, counts, sizes, strict=True)
    )
    if counts[-1] is None:
        return Size(stages, None)
    nodes = [count or 0 for count in counts]
    rows, columns, nonzeros = (
        sum(count * size[k] for count, size in zip(nodes, sizes, strict=True)) for k in range(3)
    )
    nonzeros -= 0 if samples else _zeros(program, nodes)
    return Size(stages, counts[-1], rows, columns, nonzeros)


def count_text(count: int | None) -> str:
    if count is None:
        return "infinitely many"
    return f"{count:,}" if count < LONGEST_COUNT else f"{Decimal(count):.2e}"


def _zeros(program: Program, nodes: list[int]) -> int:
    """How often a random entry of A is zero, in the whole tree."""
    data, places, zeros = program.data, places_in_stage(program.data), 0
    is_entry = data["part"] == Part.ENTRY
    for stage, level in enumerate(program.levels or ()):
        zeros += int((level.values[:, places[is_entry & (data["stage"] == stage)]] == 0).sum())
    for block in (each for each in program.sources if isinstance(each, Block)):
        counts = ((block.values == 0).sum(axis=0) * is_entry[block.data]).tolist()
        for count, stage in zip(counts, data["stage"][block.data].tolist(), strict=True):
            zeros += count * nodes[stage] // len(block.probabilities)
    return zeros
