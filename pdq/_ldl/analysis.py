"""Orders a symmetric matrix, and predicts what its factor will cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from pdq._core import Csc, Floats, Indices, Mask, indices_of
from pdq._ldl.ordering._amd import minimum_degree
from pdq._ldl.ordering._multisection import separators
from pdq._ldl.ordering.dissection import dissection_seconds, nested_dissections
from pdq._ldl.supernodal.plan import Plan, plan_for
from pdq._ldl.symbolic._etree import elimination_tree, with_subtrees_as_ranges
from pdq._ldl.symbolic._graph import Graph, graph_of
from pdq._ldl.symbolic._subtrees import Subtrees
from pdq._ldl.symbolic._supernodes import Supernodes
from pdq._runtime import Runtime

# Seconds on a 3 GHz core, for one factorization and so many solves. They are fixed,
# not timed, so that the same input always gets the same choices; only their ratios matter.
SOLVES = 4
SECONDS_PER_FLOP = 3.8e-11
SECONDS_PER_NONZERO = 1.15e-8
SECONDS_PER_COLUMN = 1.3e-7
# One solve takes this share of the part that is not flops.
SOLVE_SHARE = 0.1
# Dissection must pay back if it saves this share of the factorizations' predicted time. It often
# saves three times as much, but threads and single precision shorten those, and not it.
HOPED_SAVING = 0.08
# Its trials differ by a tenth or more. Each thread makes one, and more follow if saving this share
# with each would pay for them.
FURTHER_SAVING = 0.02
MOST_TRIALS = 6
# Dense nodes have this many neighbours, and this many times the mean. They go last, as far as a
# full block of them is small beside the matrix.
LEAST_DENSE_DEGREE = 300
DENSE_FACTOR = 10
# So does a border of nodes with far fewer, if its block would fill anyway, as the features of a
# regression do. Where that would spare rereading this many entries, a few of its nodes are tested.
LEAST_BORDER_DEGREE = 60
BORDER_FACTOR = 2
BORDER_REREADING = 2e6
BORDER_SAMPLES = 8
BORDER_PATHS = 200
# No order helps a factor that fills this share of its triangle.
NEARLY_FULL = 0.6
# A group of rows of so wide a panel stays in the nearest cache.
PULLING_PANEL = 32

Amount = TypeVar("Amount", float, Floats)


class Nesting(NamedTuple):
    """Each of a matrix's rows has a `node` in a tree. An entry joins a node to one above it.

    The root is 0, and each node's `parent` has a lower number.
    """

    node: Indices
    parent: Indices


@dataclass
class Analysis:
    """An elimination order with its tree; `count` and `nonzeros` include L's diagonal.

    The order is final once there is a plan, so the graph then goes, to save memory.
    """

    graph: Graph | None
    ordering: str
    order: Indices
    parent: Indices
    count: Indices

    def __post_init__(self) -> None:
        lengths = self.count.astype(np.float64)
        self.nonzeros, self.flops = int(lengths.sum()), float(lengths @ lengths)
        self._plans: dict[int, Plan] = {}

    def plan(self, upper: Csc, threads: int) -> Plan:
        """The symbolic supernodal factor of the matrix that was analysed, with its tasks."""
        if threads not in self._plans:
            graph, self.graph = self.graph or graph_of(upper), None
            supernodes = Supernodes(self.parent, self.count)
            self._plans[threads] = plan_for(upper, graph, self.order, supernodes, threads)
        return self._plans[threads]

    def pulling_plan(self, upper: Csc, threads: int) -> Plan:
        """Of narrow panels, and without fronts."""
        graph, self.graph = self.graph or graph_of(upper), None
        supernodes = Supernodes(self.parent, self.count)
        exposed = np.arange(len(supernodes.below), dtype=np.int32)
        return plan_for(upper, graph, self.order, supernodes, threads, exposed, PULLING_PANEL)

    @property
    def seconds(self) -> float:
        return factor_seconds(len(self.order), self.nonzeros, self.flops)

    @property
    def flop_seconds(self) -> float:
        return SECONDS_PER_FLOP * self.flops

    @property
    def solve_seconds(self) -> float:
        return SOLVE_SHARE * factor_seconds(len(self.order), self.nonzeros, 0)


def factor_seconds(size: float, nonzeros: Amount, flops: Amount) -> Amount:
    return SECONDS_PER_COLUMN * size + SECONDS_PER_NONZERO * nonzeros + SECONDS_PER_FLOP * flops


def analyse(upper: Csc, runtime: Runtime, nesting: Nesting | None = None) -> Analysis:
    """Order the matrix with this upper triangle by approximate minimum degree."""
    graph = graph_of(upper)
    if nesting is not None and (subtrees := Subtrees(graph, *nesting)).find_models():
        return _analysis_by_tree(graph, subtrees, nesting, runtime)
    return analysis_of(graph, "amd", minimum_degree(graph, _dense_degree(graph), runtime.stopper))


def _analysis_by_tree(
    graph: Graph, subtrees: Subtrees, nesting: Nesting, runtime: Runtime
) -> Analysis:
    """Children go before their parents, and equal subtrees are analysed once."""
    pruned, vertices = subtrees.pruned()
    depths = subtrees.depths[nesting.node[vertices]]
    rounds = (depths.max(initial=0) - depths).astype(np.int32)
    order = _in_rounds(pruned, rounds, runtime)
    copied = subtrees.copied(vertices, *elimination_tree(pruned, order))
    return Analysis(graph, "tree", *with_subtrees_as_ranges(*copied))


def _in_rounds(graph: Graph, rounds: Indices, runtime: Runtime) -> Indices:
    order = minimum_degree(graph, _dense_degree(graph), runtime.stopper, rounds)
    return order[np.argsort(rounds[order], kind="stable")]


def _dense_degree(graph: Graph) -> int:
    """Minimum degree rereads a node's list whenever a neighbour goes, which is quadratic."""
    most = max(40, int(10 * graph.size**0.5))
    if most > LEAST_DENSE_DEGREE:
        least = max(LEAST_DENSE_DEGREE, DENSE_FACTOR * 2 * graph.edges // graph.size)
        degrees = np.diff(graph.start)
        dense, affordable = np.sort(degrees[degrees > least]), int(graph.edges**0.5)
        most = min(most, least if len(dense) <= affordable else dense[-affordable - 1])
    if graph.edges * most > BORDER_REREADING:
        least = max(LEAST_BORDER_DEGREE, BORDER_FACTOR * 2 * graph.edges // graph.size)
        degrees = np.diff(graph.start)
        spared = degrees[(least < degrees) & (degrees <= most)].astype(float)
        if spared @ spared > BORDER_REREADING and _is_full_border(graph, degrees > least):
            return int(least)
    return int(most)


def _is_full_border(graph: Graph, is_chosen: Mask) -> bool:
    """Whether these nodes meet mostly others, whose elimination would join them. By a sample."""
    chosen, start, neighbour = indices_of(is_chosen), graph.start, np.asarray(graph.neighbour)
    for node in chosen[:: len(chosen) // BORDER_SAMPLES + 1].tolist():
        near, is_reached = neighbour[start[node] : start[node + 1]], np.zeros(graph.size, bool)
        others = near[~is_chosen[near]]
        for other in others[:: len(others) // BORDER_PATHS + 1].tolist():
            is_reached[neighbour[start[other] : start[other + 1]]] = True
        if 2 * len(others) < len(near) or is_reached[chosen].mean() < NEARLY_FULL:
            return False
    return True


def dissect_if_worthwhile(analysis: Analysis, factorizations: int, runtime: Runtime) -> Analysis:
    """Try nested dissection where it could pay back, and keep the cheaper order."""
    others = dissections(analysis, worthwhile_trials(analysis, factorizations, runtime), runtime)
    return min(chain([analysis], others), key=lambda candidate: candidate.seconds)


def worthwhile_trials(analysis: Analysis, factorizations: int, runtime: Runtime) -> int:
    if (graph := analysis.graph) is None:
        return 0
    least = factor_seconds(graph.size, graph.edges + graph.size, 0)
    affordable = factorizations * (analysis.seconds - least) / dissection_seconds(graph)
    if HOPED_SAVING * affordable <= 1:
        return 0
    return min(max(runtime.team.size, int(FURTHER_SAVING * affordable)), MOST_TRIALS)


def dissections(analysis: Analysis, trials: int, runtime: Runtime) -> Iterator[Analysis]:
    """Of the same matrix, unless no order could help it."""
    graph = analysis.graph
    if trials and graph is not None and analysis.nonzeros <= NEARLY_FULL * graph.size**2 / 2:
        for order in nested_dissections(graph, trials, runtime.stopper):
            yield analysis_of(graph, "metis", order)


def multisected(analysis: Analysis, graph: Graph, parts: int, runtime: Runtime) -> Analysis:
    """One level of dissection, by separators that the analysis's own tree shows.

    Minimum degree often makes a long chain of a model that runs through time. This cuts the chain
    into branches, in a fraction of the time that METIS takes.
    """
    rounds = separators(graph, analysis.order, analysis.parent, analysis.count, parts)
    return analysis_of(graph, "multisection", _in_rounds(graph, rounds, runtime))


def analysis_of(graph: Graph, ordering: str, order: Indices) -> Analysis:
    return Analysis(graph, ordering, *elimination_tree(graph, order))
