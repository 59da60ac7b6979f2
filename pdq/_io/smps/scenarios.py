"""What a SCENARIOS section says: a tree that is listed path by path."""

from typing import NamedTuple

import numpy as np

from pdq._core import Floats, Indices
from pdq._io.smps.data import Catalogue, Listing
from pdq._io.smps.records import Data, Level, Periods, places_in_stage
from pdq._io.text import Fault
from pdq._runtime import require_memory

# Scenario 0 is the core's own path, with no probability of its own.
ROOT = 0


class Scenario(NamedTuple):
    """It shares its parent's nodes before the stage `branch`."""

    name: str
    parent: int
    probability: float
    branch: int


class ScenarioLevels:
    def __init__(
        self, scenarios: list[Scenario], catalogue: Catalogue, periods: Periods, data: Data
    ) -> None:
        self._scenarios, self._catalogue, self._periods = scenarios, catalogue, periods
        self._data, self._places = data, places_in_stage(data)
        self._parent = np.array([each.parent for each in scenarios], np.int32)
        self._probability = np.array([each.probability for each in scenarios])
        # A tree has one root, even if several scenarios claim the first period.
        self._branch = np.array([max(each.branch, 1) for each in scenarios])
        self._branch[ROOT] = 0

    def levels(self, listing: Listing) -> tuple[Level, ...]:
        levels, stages = [], self._data["stage"][listing.datum]
        before = np.full(len(self._scenarios), -1, np.int32)
        for stage in range(len(self._periods.names)):
            owner = self._owners(stage)
            owners, places = np.unique(owner[1:], return_inverse=True)
            node = np.append(0, places).astype(np.int32)
            shares = np.bincount(node, self._probability).astype(float) if stage else np.ones(1)
            listed = Listing(*(each[stages == stage] for each in listing))
            levels.append(Level(before[owners], shares, self._values(stage, owner, listed)[owners]))
            before = node
        return tuple(levels)

    def _owners(self, stage: int) -> Indices:
        """For each scenario, the one that made its node of this stage."""
        owner = np.where(self._branch <= stage, np.arange(len(self._parent)), self._parent)
        while not np.array_equal(owner, further := owner[owner]):
            owner = further
        return owner.astype(np.int32)

    def _values(self, stage: int, owner: Indices, listing: Listing) -> Floats:
        """A row for each scenario. Only the owners' are filled."""
        core = self._data["value"][self._data["stage"] == stage]
        require_memory(9 * len(owner) * len(core), "the scenarios' values")
        values = np.empty((len(owner), len(core)))
        rows, columns = owner[listing.owner], self._places[listing.datum]
        # Whichever scenario first lists a datum of the root sets it for all.
        is_own = (rows == listing.owner) | (stage == 0)
        is_inherited = np.ones(values.shape, bool)
        is_inherited[rows[is_own], columns[is_own]] = False
        values[rows[is_own][::-1], columns[is_own][::-1]] = listing.value[is_own][::-1]
        np.copyto(values[ROOT], core, where=is_inherited[ROOT])
        for scenario in np.flatnonzero((self._branch <= stage) & is_inherited.any(axis=1)):
            inherited = values[owner[self._parent[scenario]]]
            np.copyto(values[scenario], inherited, where=is_inherited[scenario])
        if (differs := values[rows, columns] != listing.value).any():
            k = differs.argmax()
            name, period = self._scenarios[listing.owner[k]].name, self._periods.names[stage]
            raise Fault(
                f"scenario {name!r} shares period {period!r} with others, so "
                f"{self._catalogue.describe(listing.datum[k])} must stay "
                f"{values[rows[k], columns[k]]:.10g} there",
                int(listing.line[k]),
            )
        return values
