"""Decides where a factor goes: cut among the workers, or whole in one place."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from pdq._cluster.cutting.cut import Cut
from pdq._cluster.cutting.forecast import TEN_GIGABIT, Forecast, Sizes
from pdq._cluster.cutting.ordering import choose_cut
from pdq._cluster.cutting.pieces import Cutter
from pdq._core import Csc
from pdq._kkt.partition import Partition
from pdq._ldl import BYTES_PER_NONZERO, Analysis
from pdq._ldl.analysis import SOLVES
from pdq._runtime import Runtime, Team

# So many workers are offered a share of any model. More are if that saves time, or if the shares
# would otherwise be larger than the second number.
ALWAYS_OFFERED = 8
LARGE_SHARE_BYTES = 2**27


class Placement:
    """If it `is_in_driver`, the cut has one share, and the driver holds that."""

    def __init__(
        self, A: Csc, partition: Partition, team: Team, cut: Cut, is_in_driver: bool = False
    ) -> None:
        self._A, self._partition, self._team = A, partition, team
        self.cut, self.is_in_driver = cut, is_in_driver

    @property
    def analysis(self) -> Analysis:
        return self.cut.frontier.analysis

    @cached_property
    def cutter(self) -> Cutter:
        return Cutter(self._A, self._partition, self.cut.frontier, self._team)

    @cached_property
    def sizes(self) -> Sizes:
        return Sizes(self._A, self.cutter)

    @cached_property
    def forecast(self) -> Forecast:
        shares = [self.sizes.of_share(lot) for lot in self.cut.lots]
        if self.is_in_driver:
            return Forecast(shares[0], [])
        return Forecast(self.sizes.of_top(), shares)


class Options(NamedTuple):
    """The first of the `placements` that fits is taken. `obstacle` says why none is a good cut."""

    placements: list[Placement]
    obstacle: str | None = None


def options_for(A: Csc, partition: Partition, threads: list[int], runtime: Runtime) -> Options:
    """`threads` are the workers', from the most down."""
    assert partition.analysis is not None
    threads = threads[: _most_useful(partition.analysis, threads[0])]
    choice = choose_cut(partition, np.array(threads, float), runtime)
    place = partial(Placement, A, partition, runtime.team)
    if choice.splits or len(threads) == 1:
        return Options([place(choice.best)])
    wholes = [place(choice.uncut, is_in_driver) for is_in_driver in (True, False)]
    placements = wholes[::-1] if threads[0] > runtime.team.size else wholes
    if choice.best.shares > 1:
        placements.append(place(choice.best))
    serial = min(choice.best.longest_path / choice.uncut.load.seconds, 1.0)
    return Options(
        placements,
        f"this model does not split: in the best cut, {serial:.0%} of the work is still done one "
        "part after another",
    )


def _most_useful(analysis: Analysis, threads: int) -> int:
    """Each worker shortens the others' work, but costs the driver a call in every round trip."""
    calls = 2 * SOLVES * TEN_GIGABIT.seconds_per_call
    fastest = math.sqrt(analysis.seconds / threads / calls)
    roomy = BYTES_PER_NONZERO["supernodal"] * analysis.nonzeros / LARGE_SHARE_BYTES
    return math.ceil(max(ALWAYS_OFFERED, fastest, roomy))
