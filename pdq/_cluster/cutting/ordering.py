"""Finds an ordering whose tree can be cut well."""

from collections.abc import Iterator
from typing import NamedTuple

from pdq._cluster.cutting.cut import Cut, Tree, best_cut, whole_tree
from pdq._core import Floats
from pdq._kkt.partition import EXPECTED_ITERATIONS, Partition
from pdq._ldl.analysis import Analysis, dissections, multisected, worthwhile_trials
from pdq._ldl.symbolic._graph import Graph, graph_of
from pdq._runtime import Runtime

# Loads here are shares of the whole. Another ordering is tried while the load is this many times a
# perfect cut's, and above the second number: below that, the driver's own work decides the time.
GOOD_CUT = 1.2
NEGLIGIBLE_LOAD = 0.17
# A model splits if a cut leaves at most this load.
MOST_LOAD = 0.75
# Of the orderings that one machine would try, only so many of the cheapest are cut.
CHEAPEST_TRIED = 3


class Choice(NamedTuple):
    """The `best` cut of any ordering, and the cheapest ordering `uncut`."""

    best: Cut
    uncut: Cut

    @property
    def load(self) -> float:
        return self.best.load.beside(self.uncut.load)

    @property
    def splits(self) -> bool:
        return self.best.shares > 1 and self.load <= MOST_LOAD


def choose_cut(partition: Partition, speeds: Floats, runtime: Runtime) -> Choice:
    """An ordering from a scenario tree, or from an earlier solve, is kept."""
    assert partition.analysis is not None
    assert partition.matrix is not None
    graph = partition.analysis.graph or graph_of(partition.matrix)
    analyses = iter([partition.analysis])
    if not partition.is_reordered:
        analyses = _orderings(partition.analysis, graph, len(speeds), runtime)
    tree = Tree(next(analyses), graph)
    choice = Choice(best_cut(tree, speeds), whole_tree(tree))
    good = max(GOOD_CUT * speeds[0] / speeds.sum(), NEGLIGIBLE_LOAD)
    while choice.load > good and (analysis := next(analyses, None)):
        runtime.stopper.check()
        tree = Tree(analysis, graph)
        if tree.whole.seconds < choice.uncut.load.seconds:
            choice = choice._replace(uncut=whole_tree(tree))
        if tree.whole.beside(choice.uncut.load) * speeds[0] / speeds.sum() < choice.load:
            other = choice._replace(best=best_cut(tree, speeds))
            choice = other if other.load < choice.load else choice
    return choice


def _orderings(first: Analysis, graph: Graph, parts: int, runtime: Runtime) -> Iterator[Analysis]:
    """Those that one machine would try, and then those that only a cut has a use for."""
    trials = worthwhile_trials(first, EXPECTED_ITERATIONS, runtime)
    usual = sorted([first, *dissections(first, trials, runtime)], key=lambda each: each.seconds)
    yield from usual[:CHEAPEST_TRIED]
    if usual[0] is first:
        yield multisected(first, graph, parts, runtime)
    if not trials:
        yield from dissections(first, runtime.team.size, runtime)
