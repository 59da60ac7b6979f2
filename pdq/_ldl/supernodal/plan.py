"""How a supernodal factor is laid out, and how its work is cut up for a number of threads."""

import math
from dataclasses import dataclass

import numpy as np

from pdq._core import Csc, Indices, indices_of
from pdq._ldl.supernodal._entries import Entries
from pdq._ldl.supernodal._factor_tasks import FactorTasks, factor_work
from pdq._ldl.supernodal._fronts import Fronts
from pdq._ldl.supernodal._solve_tasks import SolveTasks, solve_work
from pdq._ldl.symbolic._graph import Graph
from pdq._ldl.symbolic._panels import Panels
from pdq._ldl.symbolic._sequence import Sequence
from pdq._ldl.symbolic._supernodes import Supernodes

# Wide panels make faster products. Narrow ones shorten the chain of diagonal blocks, which many
# threads would wait for.
WIDE_PANEL = 256
NARROW_PANEL = 128
MANY_THREADS = 8
# Enough tasks that the threads finish together.
FACTOR_TASKS_PER_THREAD = 32
SOLVE_TASKS_PER_THREAD = 8
# A task is worth handing over from this many flops or entries on.
LEAST_FLOPS = 2e5
LEAST_ENTRIES = 6e3
# Threads share the solve with any panel of more than this many entries for each thread.
BAND_ENTRIES = 2e5
# The time limit and Ctrl-C are noticed between tasks.
MOST_FLOPS = 2e9
# Columns are reordered to suit the updates of this many rows or more. That repays its time if they
# have this many entries for each of the factor's, in a factor of at least the last number.
TALL_UPDATE = 32
LEAST_UPDATE_ENTRIES = 4
LEAST_REORDERED = 1e5

NONE = np.empty(0, np.int32)


@dataclass(frozen=True)
class Plan:
    panels: Panels
    entries: Entries
    fronts: Fronts
    factor_tasks: FactorTasks
    solve_tasks: SolveTasks


def plan_for(
    upper: Csc,
    graph: Graph,
    order: Indices,
    tree: Supernodes,
    threads: int,
    exposed: Indices = NONE,
    widest: int | None = None,
) -> Plan:
    """The `exposed` supernodes pull their updates, as those must that meet a Schur complement."""
    grain = _grain(tree.entries, threads, SOLVE_TASKS_PER_THREAD, LEAST_ENTRIES)
    widest = widest or (NARROW_PANEL if threads >= MANY_THREADS else WIDE_PANEL)
    sequence = Sequence(tree, min(grain, MOST_FLOPS / 500), exposed)
    panels = Panels(graph, order, sequence, widest, _heavy_supernodes(tree))
    flops, entries = factor_work(panels), solve_work(panels)
    factor_grain = _grain(flops.sum(), threads, FACTOR_TASKS_PER_THREAD, LEAST_FLOPS)
    band_grain = grain if threads == 1 else max(min(grain, BAND_ENTRIES / threads), LEAST_ENTRIES)
    return Plan(
        panels,
        Entries(panels, upper),
        Fronts(panels),
        FactorTasks(panels, flops, min(factor_grain, MOST_FLOPS), threads),
        SolveTasks(panels, entries, grain, band_grain),
    )


def _heavy_supernodes(tree: Supernodes) -> Indices:
    """Those whose updates should fall on runs of rows, from the tallest down."""
    if tree.entries < LEAST_REORDERED:
        return NONE
    below = np.asarray(tree.below)[: tree.eliminated]
    tall = indices_of(below >= TALL_UPDATE)
    rows = below[tall].astype(np.float64)
    if rows @ rows / 2 < LEAST_UPDATE_ENTRIES * tree.entries:
        return NONE
    return tall[np.argsort(-rows, kind="stable")]


def _grain(work: float, threads: int, tasks_per_thread: int, least: float) -> float:
    return math.inf if threads == 1 else max(work / (threads * tasks_per_thread), least)
