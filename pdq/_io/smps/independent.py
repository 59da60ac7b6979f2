"""What the INDEP and BLOCKS sections say: sources of randomness that are independent."""

import math
from dataclasses import dataclass, field

import numpy as np

from pdq._core import Indices
from pdq._io.smps.data import Catalogue, Listing
from pdq._io.smps.probabilities import misses_one, total_notes
from pdq._io.smps.records import Block, Continuous, Data, Periods
from pdq._io.text import Fault, Note, first_note


@dataclass
class Source:
    """A block, or an INDEP element. `stage` is None if no record gives its period.

    Each realization is an owner in the listing. A continuous element has a `law` in their place.
    """

    block: str | None
    stage: int | None
    line: int
    owners: list[int] = field(default_factory=list)
    probabilities: list[float] = field(default_factory=list)
    law: str | None = None
    parameters: tuple[float, float] = (0.0, 0.0)
    mode: int = 0
    data: tuple[int, ...] = ()


class Independent:
    def __init__(self, catalogue: Catalogue, periods: Periods, data: Data) -> None:
        self._catalogue, self._periods, self._data = catalogue, periods, data
        self._claims: dict[int, Source] = {}

    def resolved(self, sources: list[Source], listing: Listing) -> tuple[Block | Continuous, ...]:
        source_of = np.zeros(sum(len(source.owners) for source in sources), np.int32)
        for k, source in enumerate(sources):
            source_of[source.owners] = k
        order = np.argsort(source_of[listing.owner], kind="stable")
        ends = np.searchsorted(source_of[listing.owner][order], np.arange(len(sources) + 1))
        resolved: list[Block | Continuous] = []
        for source, begin, end in zip(sources, ends, ends[1:], strict=False):
            if source.law:
                resolved.append(self._continuous(source, source.law))
            else:
                listed = Listing(*(part[order[begin:end]] for part in listing))
                resolved += self._blocks(source, listed)
        return tuple(resolved)

    def notes(self, sources: list[Source]) -> list[Note]:
        totals = [(each, math.fsum(each.probabilities)) for each in sources if not each.law]
        notes = []
        for source, total in totals:
            if misses_one(total):
                subject = f"the probabilities of {self._name(source)}"
                notes += total_notes(source.line, subject, total)
        product = math.prod(total for _, total in totals)
        in_all = total_notes(0, "the scenarios' probabilities", product)
        return first_note(notes) or in_all

    def _blocks(self, source: Source, listing: Listing) -> list[Block]:
        """Later realizations list only what differs from the first.

        PySP lists first-period costs too, the same in each. Those make a block of their own.
        """
        data, columns = np.unique(listing.datum, return_inverse=True)
        rows = np.searchsorted(source.owners, listing.owner)
        first = self._data["value"][data]
        first[columns[rows == 0]] = listing.value[rows == 0]
        values = np.tile(first, (len(source.owners), 1))
        values[rows, columns] = listing.value
        self._claim(source, data)
        is_early = self._data["stage"][data] < (source.stage or 1)
        is_certain = is_early & (values == first).all(axis=0)
        blocks = []
        if is_certain.any():
            blocks.append(Block(0, data[is_certain], values[:1, is_certain], np.ones(1)))
            data, values = data[~is_certain], values[:, ~is_certain]
        probabilities = np.array(source.probabilities)
        return [*blocks, Block(self._stage(source, data), data, values, probabilities)]

    def _continuous(self, source: Source, law: str) -> Continuous:
        data = np.array(source.data, np.int32)
        shift, factor = self._catalogue.effect(self._data, data, np.full(len(data), source.mode))
        if not np.isfinite((shift, factor)).all():
            raise Fault(f"{self._name(source)} is infinite in the core", source.line)
        self._claim(source, data)
        return Continuous(self._stage(source, data), data, law, source.parameters, shift, factor)

    def _claim(self, source: Source, data: Indices) -> None:
        for datum in data.tolist():
            if (other := self._claims.setdefault(datum, source)) is not source:
                cause = f"{self._catalogue.describe(datum)} has a distribution already"
                raise Fault(f"{cause}, from line {other.line}", source.line)

    def _stage(self, source: Source, data: Indices) -> int:
        """When it becomes known, which must be no later than any of its data are needed."""
        names, describe = self._periods.names, self._catalogue.describe
        needed = self._data["stage"][data]
        earliest = int(needed.min(initial=len(names) - 1))
        stage = earliest if source.stage is None else source.stage
        if stage > earliest:
            cause = f"{describe(data[needed.argmin()])} is needed in period {names[earliest]!r}"
            raise Fault(f"{cause}, but is not known until period {names[stage]!r}", source.line)
        if stage == 0 and len(source.owners) != 1:
            cause = f"{self._name(source)} is random in {names[0]!r}, the first period"
            raise Fault(f"{cause}, which must be certain", source.line)
        return stage

    def _name(self, source: Source) -> str:
        if source.block is not None:
            return f"block {source.block!r}"
        return self._catalogue.describe(source.data[0])
