"""One factorization in several parts: any number of *branches*, and the *top* of the tree.

A branch eliminates whole subtrees. The columns of the top that these meet are its *boundary*, and
it sums its updates to them in a Schur complement. The top adds those to its own entries. No pivot
depends on another's size, so the parts need nothing else of each other.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdq._core import Csc, Floats, Indices, Offsets, indices_of
from pdq._ldl.supernodal._numeric import PanelFactor
from pdq._ldl.supernodal._schur import add_complement, clear_pulling_panels, kept_part
from pdq._ldl.supernodal._triangular import PanelSolver
from pdq._ldl.supernodal.plan import plan_for
from pdq._ldl.symbolic._etree import inverse_permutation
from pdq._ldl.symbolic._graph import graph_of
from pdq._ldl.symbolic._supernodes import Supernodes
from pdq._runtime import Runtime


class Elimination(NamedTuple):
    """As in an `Analysis`, for a part's own matrix. The last `kept` columns are its boundary.

    The factor also has an entry in row `later[k]` of column `earlier[k]`, which other parts cause.
    These are numbered as in the matrix.
    """

    order: Indices
    parent: Indices
    counts: Indices
    later: Indices
    earlier: Indices
    kept: int


class Layout(NamedTuple):
    """Of a Schur complement: as `Panels.layout`, with rows that count within the boundary."""

    panels: Offsets
    rows: Indices


class Complement(NamedTuple):
    """`sizes` are of what has been summed into its diagonal, by which pivots are judged."""

    values: NDArray[np.floating[Any]]
    sizes: Floats


class _Part:
    def __init__(
        self,
        upper: Csc,
        signs: Floats,
        elimination: Elimination,
        exposed: Indices,
        runtime: Runtime,
    ) -> None:
        """`exposed` are positions in the order."""
        order, parent, count, later, earlier, kept = elimination
        graph, tree = graph_of(upper).with_links(later, earlier), Supernodes(parent, count, kept)
        supernodes = np.unique(np.asarray(tree.owner)[exposed])
        self._plan = plan_for(upper, graph, order, tree, runtime.team.size, supernodes)
        self._factor = PanelFactor(self._plan, signs, runtime.team, runtime.stopper)
        self.factor = self._factor.factor


class Branch(_Part):
    def __init__(
        self, upper: Csc, signs: Floats, elimination: Elimination, runtime: Runtime
    ) -> None:
        self._first_kept = upper.columns - elimination.kept
        kept = np.arange(self._first_kept, upper.columns, dtype=np.int32)
        super().__init__(upper, signs, elimination, kept, runtime)
        self._boundary = elimination.order[kept]
        # Each solver holds one unfinished solve.
        self._solvers: list[PanelSolver] = []
        self._unfinished: list[Floats] = []

    def layout(self) -> Layout:
        panels = self._plan.panels
        table = panels.layout(panels.eliminated)
        if len(table) == 0:
            return Layout(table, self._boundary)
        rows = panels.rows()[table[0, 1] : table[-1, 1] + table[-1, 3]] - self._first_kept
        table[:, :2] -= table[0, :2].copy()
        return Layout(table, rows)

    def complement(self) -> Complement:
        """No copy: the next factorization overwrites it."""
        return Complement(*kept_part(self._factor))

    def forward(self, vectors: list[Floats]) -> list[Floats]:
        """Begin solves, and return what each adds to the boundary's right-hand side.

        The boundary's own entries of the `vectors` are ignored.
        """
        while len(self._solvers) < len(vectors):
            self._solvers.append(PanelSolver(self._factor, self._plan.solve_tasks))
        self._unfinished = vectors
        for solver, vector in zip(self._solvers, vectors, strict=False):
            vector[self._boundary] = 0.0
            solver.forward(vector)
        return [vector[self._boundary] for vector in vectors]

    def backward(self, boundaries: list[Floats]) -> list[Floats]:
        """Those vectors, overwritten with the solutions, from the top's on the boundary."""
        vectors, self._unfinished = self._unfinished, []
        for slot, (boundary, vector) in enumerate(zip(boundaries, vectors, strict=True)):
            vector[self._boundary] = boundary
            self._solvers[slot].backward(vector)
        return vectors


class Top(_Part):
    """A factorization is `clear`, `add` for each branch, and `factor`.

    A boundary is a rising list of positions in the top's final `order`.
    """

    def __init__(
        self, upper: Csc, signs: Floats, elimination: Elimination, runtime: Runtime
    ) -> None:
        exposed = inverse_permutation(elimination.order)[np.unique(elimination.later)]
        super().__init__(upper, signs, elimination, exposed, runtime)
        self.order = self._plan.panels.order
        self.solve = PanelSolver(self._factor, self._plan.solve_tasks).solve

    def clear(self, is_single: bool) -> None:
        clear_pulling_panels(self._factor, is_single)

    def add(self, boundary: Indices, layout: Layout, complement: Complement) -> None:
        add_complement(self._factor, layout.panels, boundary[layout.rows], *complement)

    def pattern_on(self, boundary: Indices) -> tuple[Indices, Indices, Indices, Indices]:
        """The `parent`, `count`, `later` and `earlier` of a branch's boundary, counted within it.

        Its Schur complement gets every entry that the top's factor has there. So it has the same
        supernodes, which are as wide as can be, and adding it needs no search.
        """
        table, all_rows = self._plan.panels.layout(0), self._plan.panels.rows()
        # The slices of a supernode end their rows together.
        ends = table[:, 1] + table[:, 3]
        leading = indices_of(np.diff(ends, prepend=-1) != 0)
        owner = np.searchsorted(all_rows[table[leading, 1]], boundary, "right") - 1
        is_first = np.diff(owner, prepend=-1) != 0
        firsts, met = indices_of(is_first), leading[owner[is_first]]

        within = np.full(len(self.order), -1, np.int32)
        within[boundary] = np.arange(len(boundary))
        heights = table[met, 3]
        places = np.repeat(ends[met] - np.cumsum(heights), heights) + np.arange(heights.sum())
        rows, supernode = within[all_rows[places]], np.repeat(np.arange(len(met)), heights)
        rows, supernode = rows[rows >= 0], supernode[rows >= 0]

        # A column has its supernode's rows from its own on.
        own, lengths = np.cumsum(is_first) - 1, np.bincount(supernode, minlength=len(met))
        count = (lengths[own] - (np.arange(len(boundary)) - firsts[own])).astype(np.int32)
        second = np.minimum(np.cumsum(lengths)[own] - count + 1, len(rows) - 1)
        return np.where(count > 1, rows[second], np.int32(-1)), count, rows, firsts[supernode]
