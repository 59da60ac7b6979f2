"""A multifrontal LBLᵀ with 1×1 and 2×2 pivots, which is stable whatever the diagonal holds.

It follows the analysis's order where it can. A row with no stable pivot is delayed to a later
front, so the factor's size depends on the values.
"""

import numpy as np

from pdq._core import Csc, Floats, Indices
from pdq._ldl.analysis import Analysis
from pdq._ldl.pivoted._block_factor import BlockFactor
from pdq._ldl.pivoted._equilibrate import largest_in_rows
from pdq._ldl.pivoted._front import Front
from pdq._ldl.pivoted._multifrontal import Multifrontal
from pdq._runtime import Runtime

THRESHOLD = 1e-4
# A round of equilibration about halves the exponents, so this many cover a float's whole range.
MAX_SCALING_ROUNDS = 12
# A front takes in its parent column while zeros are at most this share of its longest column.
ZEROS_SHARE = 0.15


class Pivoted:
    name = "pivoted"

    def __init__(self, upper: Csc, signs: Floats, analysis: Analysis, runtime: Runtime) -> None:
        order = analysis.order
        position = np.argsort(order)
        rows, columns = upper.index, np.repeat(np.arange(upper.columns), upper.lengths())
        earlier = np.minimum(position[rows], position[columns])
        later = np.maximum(position[rows], position[columns])
        self._entries = np.argsort(earlier, kind="stable")
        earlier, later = earlier[self._entries], later[self._entries]
        self._rows, self._columns = order[later], order[earlier]
        self._diagonal_entries = np.flatnonzero(earlier == later)[position]
        start = np.searchsorted(earlier, np.arange(len(order) + 1)).astype(np.int32)

        self._factor = BlockFactor(len(order))
        front = Front(self._factor, signs, THRESHOLD, runtime.stopper)
        first, parent, heights = _assembly_tree(analysis)
        self._fronts = Multifrontal(front, order, first, parent, heights, start, self._rows)
        self._scale: Floats = np.ones(len(order))
        self.nonzeros = analysis.nonzeros

    def factor(self, values: Floats, pivot_shift: float = 0.0, is_single: bool = False) -> int:
        values = values[self._entries]
        self._scale = scale = _equilibration(self._rows, self._columns, values, len(self._scale))
        values *= scale[self._rows]
        values *= scale[self._columns]
        replaced = self._fronts.factor(values, values[self._diagonal_entries])
        self.nonzeros = self._factor.nonzeros
        return replaced

    def solve(self, vector: Floats) -> None:
        with np.errstate(over="ignore"):  # The caller judges a solution by its residual.
            vector *= self._scale
            self._factor.solve(vector)
            vector *= self._scale


def _equilibration(rows: Indices, columns: Indices, values: Floats, size: int) -> Floats:
    """Powers of two that bring each row's largest entry near 1, by Ruiz's iteration."""
    scale: Floats = np.ones(size)
    for _ in range(MAX_SCALING_ROUNDS):
        halved_exponent = np.frexp(largest_in_rows(rows, columns, values, scale))[1] // 2
        if not halved_exponent.any():
            break
        scale = np.ldexp(scale, -halved_exponent)
    return scale


def _assembly_tree(analysis: Analysis) -> tuple[Indices, Indices, Indices]:
    """Group chains of columns into fronts.

    Return each front's first column (and last the number of columns), its parent, and its height.
    """
    parent, count = analysis.parent, analysis.count
    size = len(parent)
    # Along a chain, the row that a dense front would end on never falls; each rise adds zeros.
    reach = np.arange(size) + count
    is_chained = parent[:-1] == np.arange(1, size)
    begins = np.ones(size + 1, np.bool_)
    begins[1:size] = ~is_chained
    chain_start = np.maximum.accumulate(np.arange(size) * begins[:size])
    opened = 0
    for j in (np.flatnonzero(is_chained & (np.diff(reach) > 0)) + 1).tolist():
        opened = max(opened, chain_start[j])
        if reach[j] - reach[opened] > ZEROS_SHARE * count[opened]:
            begins[j], opened = True, j
    first = np.flatnonzero(begins)
    last = first[1:] - 1
    front_of = np.cumsum(begins) - 1
    front_parent = np.where(parent[last] < 0, -1, front_of[parent[last]])
    height = reach[last] - first[:-1]
    return first.astype(np.int32), front_parent.astype(np.int32), height.astype(np.int32)
