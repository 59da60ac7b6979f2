"""The supernodal signed LDLᵀ, for factors heavy enough to gain from BLAS."""

import numpy as np

from pdq._core._sparse import Csc
from pdq._core.arrays import Floats, Indices
from pdq._ldl.analysis import Analysis
from pdq._ldl.supernodal._numeric import PanelFactor
from pdq._ldl.supernodal._schedule import split_tree
from pdq._ldl.supernodal._triangular import PanelSolver
from pdq._ldl.symbolic._etree import inverse_permutation
from pdq._runtime import Runtime

# A panel's bookkeeping takes about as long as this many flops.
FLOPS_PER_PANEL = 500.0
# In a solve it takes as long as this many entries, and a thread needs this many to be of use.
ENTRIES_PER_PANEL = 15.0
SMALLEST_GROUP = 1e4
# Enough subtrees that the threads finish together, and none too small to be worth handing over.
TASKS_PER_THREAD = 16
SMALLEST_TASK = 1e5


class Supernodal:
    name = "supernodal"

    def __init__(self, upper: Csc, signs: Floats, analysis: Analysis, runtime: Runtime) -> None:
        panels = analysis.panels
        tasks = np.zeros(1, np.int32), np.array([panels.count], np.int32)
        groups = [[0, panels.count]]
        if runtime.team.size > 1 and analysis.nonzeros > SMALLEST_GROUP / 2:
            parent, flops, entries = panels.tree()
            tasks = _tasks(parent, flops, runtime.team.size)
            groups = _groups(parent, entries, runtime.team.size)
        self._factor = PanelFactor(
            panels,
            upper,
            inverse_permutation(analysis.order),
            signs[analysis.order],
            tasks,
            runtime.team,
            runtime.stopper,
        )
        self._solver = PanelSolver(self._factor, analysis.order, groups)
        self.nonzeros = analysis.nonzeros

    def factor(self, values: Floats, pivot_shift: float = 0.0) -> int:
        return self._factor.factor(values, pivot_shift)

    def solve(self, vector: Floats) -> None:
        self._solver.solve(vector)


def _tasks(parent: Indices, flops: Floats, threads: int) -> tuple[Indices, Indices]:
    work = flops + FLOPS_PER_PANEL
    grain = max(work.sum() / (TASKS_PER_THREAD * threads), SMALLEST_TASK)
    begin, end, level = split_tree(parent, work, grain)
    by_level = np.argsort(level, kind="stable")
    return begin[by_level], end[by_level]


def _groups(parent: Indices, entries: Floats, threads: int) -> list[list[int]]:
    """Each thread's subtrees for a solve, then the rest of the tree, as begin, end, begin, ..."""
    work = entries + ENTRIES_PER_PANEL
    total = work.sum()
    count = min(threads, int(total / SMALLEST_GROUP))
    if count <= 1:
        return [[0, len(parent)]]
    begin, end, level = split_tree(parent, work, total / (TASKS_PER_THREAD * count))
    size = np.add.reduceat(work, begin)
    groups: list[list[int]] = [[] for _ in range(count)]
    loads = [0.0] * count
    for k in sorted(np.flatnonzero(level == 0), key=lambda k: -size[k]):
        lightest = loads.index(min(loads))
        groups[lightest] += [begin[k], end[k]]
        loads[lightest] += size[k]
    return [*groups, np.column_stack((begin, end))[level > 0].ravel().tolist()]
