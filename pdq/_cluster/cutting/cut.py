"""Cuts an elimination tree into its top and subtrees, and deals the subtrees out to the workers.

The top is the nodes whose subtrees are heavier than some threshold. Lowering that evens out the
workers' shares, but lengthens the part that one process must do, and the Schur complements.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pdq._cluster.cutting._forest import labels_under, meetings, subtree_sums
from pdq._cluster.cutting.dealing import dealt
from pdq._core import Floats, Indices, Offsets, indices_of
from pdq._ldl.analysis import Amount, Analysis, factor_seconds
from pdq._ldl.symbolic._graph import Graph

# A column's share of the matrix and of the factor's bookkeeping takes as much memory as this many
# nonzeros of L.
ENTRIES_PER_COLUMN = 30
# Sending an entry of a Schur complement and adding it, on the scale of `factor_seconds`.
SECONDS_PER_COMPLEMENT_ENTRY = 8e-9
# Each threshold is this share of the last. The least is the second share of one worker's part.
THRESHOLD_STEP = 0.85
LEAST_THRESHOLD = 1 / 16
# Subtrees below this share of the threshold would widen the boundaries for next to nothing. They
# join the top if they add at most the second share to it, and the third of one worker's part.
STRAY = 0.01
STRAYS_IN_TOP = 0.25
STRAYS_ANYWAY = 0.01
# The search ends at a cut this near to a perfect one.
NEARLY_PERFECT = 1.03


class Load(NamedTuple):
    """The seconds of an iteration's linear algebra, and the memory in nonzeros of L."""

    seconds: float
    entries: float

    def beside(self, whole: "Load") -> float:
        return whole.share_taken_by(self.seconds, self.entries)

    def share_taken_by(self, seconds: Amount, entries: Amount) -> Amount:
        """Time and memory count alike."""
        return (seconds / self.seconds + entries / self.entries) / 2


class Tree:
    """An analysis, with the `seconds` and `entries` of each node's subtree."""

    def __init__(self, analysis: Analysis, graph: Graph) -> None:
        self.analysis, self.graph, count = analysis, graph, analysis.count.astype(np.float64)
        self.seconds = factor_seconds(1, count, count**2)
        self.entries = count + ENTRIES_PER_COLUMN
        self.whole = Load(float(self.seconds.sum()), float(self.entries.sum()))
        for values in (self.seconds, self.entries):
            subtree_sums(analysis.parent, values)
        self.weight = self.whole.share_taken_by(self.seconds, self.entries)


class Meetings(NamedTuple):
    """Node `top[node[k]]` is on the boundary of subtree `subtree[k]`. `node` does not fall.

    `edges` counts those from the top to each subtree, and last, twice over, those within the top.
    """

    node: Indices
    subtree: Indices
    edges: Offsets


class Lot(NamedTuple):
    """The subtrees that go to one worker. Their `boundary` is indices into the top."""

    subtrees: Indices
    boundary: Indices


class Frontier:
    """The subtrees under these `roots`, and the `top` that is left. Both are positions."""

    def __init__(self, tree: Tree, roots: Indices) -> None:
        self.analysis, self.graph, self.roots = tree.analysis, tree.graph, roots
        self.seconds, self.entries = tree.seconds[roots], tree.entries[roots]
        self.weight, self.whole = tree.weight[roots], tree.whole
        self.top_load = Load(
            max(tree.whole.seconds - float(self.seconds.sum()), 0.0),
            max(tree.whole.entries - float(self.entries.sum()), 0.0),
        )

    @cached_property
    def _labels(self) -> tuple[Indices, Indices]:
        by_position = labels_under(self.analysis.parent, self.roots)
        label = np.empty_like(by_position)
        label[self.analysis.order] = by_position
        return label, indices_of(by_position < 0)

    @property
    def label(self) -> Indices:
        """The subtree of each row of the matrix, or −1."""
        return self._labels[0]

    @property
    def top(self) -> Indices:
        return self._labels[1]

    @cached_property
    def meetings(self) -> Meetings:
        top = self.analysis.order[self.top]
        return Meetings(*meetings(self.graph, top, self.label, len(self.roots)))

    def boundaries(self, share_of: Indices, shares: int) -> list[Indices]:
        """For each share, indices into `top`. A subtree whose share is −1 is left out."""
        is_met = np.zeros((shares + 1, len(self.top)), bool)
        is_met[share_of[self.meetings.subtree], self.meetings.node] = True
        return [indices_of(row) for row in is_met[:shares]]

    def lots(self, share_of: Indices, shares: int) -> list[Lot]:
        boundaries = enumerate(self.boundaries(share_of, shares))
        return [Lot(indices_of(share_of == share), boundary) for share, boundary in boundaries]

    def complement_entries(self, boundary: Indices) -> int:
        """At most. A column has no more of them than it has in L."""
        counts = self.analysis.count[self.top[boundary]]
        return int(np.minimum(counts, np.arange(len(boundary), 0, -1)).sum())


@dataclass(frozen=True)
class Cut:
    """Subtree k is in share `share_of[k]`. `load` is that of the longest path through an iteration,
    and of the fullest process.
    """

    frontier: Frontier
    share_of: Indices
    shares: int
    load: Load

    @cached_property
    def lots(self) -> list[Lot]:
        return self.frontier.lots(self.share_of, self.shares)

    @property
    def longest_path(self) -> float:
        """The seconds of the busiest worker, and then of the top."""
        busiest = np.bincount(self.share_of, self.frontier.seconds).max()
        return float(busiest) + self.frontier.top_load.seconds


def whole_tree(tree: Tree) -> Cut:
    """One share, and no top."""
    roots = indices_of(tree.analysis.parent < 0)
    return Cut(Frontier(tree, roots), np.zeros(len(roots), np.int32), 1, tree.whole)


def best_cut(tree: Tree, speeds: Floats) -> Cut:
    """For workers with these speeds, the fastest first. It may leave the last ones without work.

    The top is taken to be factored at the speed of the first.
    """
    best, speeds = whole_tree(tree), speeds / speeds[0]
    counts = [-(-len(speeds) // 2**k) for k in range((len(speeds) - 1).bit_length())]
    for frontier in _frontiers(tree, LEAST_THRESHOLD / speeds.sum()) if counts else ():
        to_beat = best.load.beside(tree.whole)
        if to_beat < NEARLY_PERFECT / speeds.sum():
            break
        if frontier.top_load.beside(tree.whole) >= to_beat:
            break
        for count in counts:
            for share_of in dealt(frontier.weight, speeds[:count]):
                best = _better(best, frontier, share_of, speeds[:count])
    return best


def _frontiers(tree: Tree, least: float) -> Iterator[Frontier]:
    parent, weight = tree.analysis.parent, tree.weight
    above = np.append(weight, math.inf)[parent]
    threshold, last_top = 1.0, -1
    while (threshold := threshold * THRESHOLD_STEP) > least:
        is_top = weight > threshold
        if (top := int(np.count_nonzero(is_top))) == last_top:
            continue
        roots, last_top = indices_of(~is_top & (above > threshold)), top
        weights = weight[roots]
        is_stray = (weights < STRAY * threshold) & (parent[roots] >= 0)
        room = STRAYS_IN_TOP * (1 - weights.sum()) + STRAYS_ANYWAY * least / LEAST_THRESHOLD
        if weights[is_stray].sum() <= room:
            roots = roots[~is_stray]
        # Subtrees whose parents are near each other have much of their boundaries in common.
        if len(roots):
            yield Frontier(tree, roots[np.argsort(parent[roots], kind="stable")])


def _better(best: Cut, frontier: Frontier, share_of: Indices, speeds: Floats) -> Cut:
    shares, whole, top = len(speeds), frontier.whole, frontier.top_load
    seconds = top.seconds + (np.bincount(share_of, frontier.seconds, shares) / speeds).max()
    entries = np.bincount(share_of, frontier.entries, shares)
    to_beat = best.load.beside(whole)
    # Finding the boundaries takes far longer than the rest.
    if Load(seconds, max((entries / speeds).max(), top.entries)).beside(whole) >= to_beat:
        return best
    boundaries = frontier.boundaries(share_of, shares)
    sent = np.array([frontier.complement_entries(boundary) for boundary in boundaries])
    load = Load(
        float(seconds + SECONDS_PER_COMPLEMENT_ENTRY * sent.sum()),
        float(max(((entries + sent) / speeds).max(), top.entries + sent.max())),
    )
    if load.beside(whole) >= to_beat:
        return best
    is_used = entries > 0
    number = np.cumsum(is_used, dtype=np.int32) - 1
    return Cut(frontier, number[share_of], int(is_used.sum()), load)
