"""What one process is given of A, so that it can assemble and factor its part of K_r.

Each sparse column goes to one process: that of the subtree which its rows lie in, or else to the
top. So K_r is the sum of the pieces' matrices.
"""

from typing import NamedTuple

import numpy as np

from pdq._cluster.cutting._forest import column_labels
from pdq._cluster.cutting._selection import Selection
from pdq._cluster.cutting.cut import Frontier, Lot
from pdq._core import Csc, Floats, Indices, Mask, indices_of
from pdq._kkt._assembly import reduced_pattern
from pdq._kkt.local import Assembly
from pdq._kkt.partition import Partition, partition_of
from pdq._kkt.reduced import ReducedDiagonals
from pdq._ldl.supernodal.partial import Elimination, Top
from pdq._ldl.symbolic._etree import inverse_permutation
from pdq._runtime import Runtime, Team


class Piece(NamedTuple):
    """Like the whole problem's, its K_r has its rows of A and then its dense columns."""

    A: Csc
    is_dense: Mask
    coupling: Csc | None
    elimination: Elimination


class Factoring(NamedTuple):
    """What a factorization needs beside A. `G` is a number if its entries are all the same."""

    H: Floats
    G: Floats | float
    pivot_shift: float
    is_single: bool


class Places:
    """Where a piece's rows of K_r, its `members`, are in the whole."""

    def __init__(self, members: Indices, rows: int, columns: Indices, team: Team) -> None:
        self.members, self._rows = members, members[:rows]
        self._members, self._columns = Selection(members, team), Selection(columns, team)
        self.part_of, self.put = self._members.taken_from, self._members.put

    def factoring(self, whole: Factoring) -> Factoring:
        G = whole.G if isinstance(whole.G, float) else whole.G[self._rows]
        return whole._replace(H=self._columns.taken_from(whole.H), G=G)


class Boundary(NamedTuple):
    """A share's, as `positions` in the top's order and as `members` of the top."""

    positions: Indices
    members: Indices


class Cutter:
    def __init__(self, A: Csc, partition: Partition, frontier: Frontier, team: Team) -> None:
        self._team = team
        self._A, self._coupling, self.frontier = A, partition.coupling, frontier
        self._is_dense, self._dense = partition.is_dense, indices_of(partition.is_dense)
        self.column_label = column_labels(A, frontier.label[: A.rows])
        self.column_label[self._dense] = frontier.label[A.rows :]

    def top(self) -> tuple[Piece, Places]:
        frontier, (node, subtree, _) = self.frontier, self.frontier.meetings
        order, parent = frontier.analysis.order, frontier.analysis.parent
        # A subtree joins all of its boundary to its root's parent.
        later, earlier = frontier.top[node], parent[frontier.roots[subtree]]
        is_new = (np.diff(later, prepend=-1) != 0) | (np.diff(earlier, prepend=-1) != 0)
        links, none = (order[later[is_new]], order[earlier[is_new]]), np.empty(0, np.int32)
        return self._piece(none, none, (none, none, *links))

    def share(self, lot: Lot, top: Top, top_places: Places) -> tuple[Piece, Places, Boundary]:
        order, boundary = self.frontier.analysis.order, self.frontier.top[lot.boundary]
        in_top = inverse_permutation(top.order)[top_places.members.searchsorted(order[boundary])]
        boundary, in_top = boundary[np.argsort(in_top)], np.sort(in_top)
        parent, count, later, earlier = top.pattern_on(in_top)
        pattern = parent, count, order[boundary][later], order[boundary][earlier]
        return *self._piece(lot.subtrees, boundary, pattern), Boundary(in_top, top.order[in_top])

    def _piece(
        self, subtrees: Indices, boundary: Indices, pattern: tuple[Indices, ...]
    ) -> tuple[Piece, Places]:
        """Without `subtrees`, the top. `boundary` is by position, and links by row of K_r."""
        A, analysis, (kept_parent, kept_count, *links) = self._A, self.frontier.analysis, pattern
        is_chosen = np.zeros(len(self.frontier.roots) + 1, bool)
        is_chosen[subtrees], is_chosen[-1] = True, len(subtrees) == 0
        is_member, has_column = is_chosen[self.frontier.label], is_chosen[self.column_label]
        inner = indices_of(is_member[analysis.order])
        is_member[analysis.order[boundary]] = True
        has_column[self._dense] = is_member[A.rows :]
        members, columns = indices_of(is_member), indices_of(has_column)

        positions = np.concatenate((inner, boundary))
        number, new_position = np.empty((2, len(is_member) + 1), np.int32)
        number[members], new_position[-1] = np.arange(len(members)), -1
        new_position[positions] = np.arange(len(positions))
        kept_parent = np.where(kept_parent < 0, kept_parent, kept_parent + np.int32(len(inner)))
        elimination = Elimination(
            number[analysis.order[positions]],
            np.concatenate((new_position[analysis.parent[inner]], kept_parent)),
            np.concatenate((analysis.count[inner], kept_count)),
            number[links[0]],
            number[links[1]],
            len(boundary),
        )
        own = A.submatrix(members[: np.searchsorted(members, A.rows)], columns)
        coupling = self._coupling and self._coupling.submatrix(columns, columns)
        piece = Piece(own, self._is_dense[columns], coupling, elimination)
        return piece, Places(members, own.rows, columns, self._team)


class PieceAssembly:
    """A piece's K_r. What lies wholly in the boundary is the top's, and is zero here.

    That holds for the diagonals and the dense columns. The sparse columns are the piece's own.
    """

    def __init__(self, piece: Piece, runtime: Runtime) -> None:
        A, self._dense, (order, *_, kept) = piece.A, indices_of(piece.is_dense), piece.elimination
        is_kept, is_kept_column = np.zeros(len(order), bool), np.zeros(A.columns, bool)
        is_kept[order[len(order) - kept :]] = True
        is_kept_column[self._dense] = is_kept[A.rows :]
        A = _without(A, is_kept[: A.rows], is_kept_column)
        coupling = piece.coupling and _without(piece.coupling, is_kept_column, is_kept_column)
        partition = partition_of(A, piece.is_dense, None, coupling)
        blocks = partition.block_products(A, runtime)
        matrix = reduced_pattern(A, piece.is_dense, 2**31, runtime.stopper, blocks, coupling)
        assert matrix is not None
        self._assembly = Assembly(A, partition, matrix, runtime)
        self.matrix, self.signs = matrix, self._assembly.signs
        self._inverse, self._G = np.empty(A.columns), np.empty(A.rows)
        self._kept_rows = indices_of(is_kept[: A.rows])
        self._kept_diagonals = matrix.start[1 + A.rows + indices_of(is_kept[A.rows :])] - 1

    def values(self, factoring: Factoring) -> Floats:
        H, G, _, is_single = factoring
        np.reciprocal(H, out=self._inverse)
        self._G[:] = G
        self._inverse[self._dense], self._G[self._kept_rows] = 0.0, 0.0
        values = self._assembly.values(ReducedDiagonals(H, self._inverse, self._G), is_single)
        values[self._kept_diagonals] = 0.0
        return values


def _without(matrix: Csc, is_row: Mask, is_column: Mask) -> Csc:
    """With zeros where these rows and columns meet."""
    if not (is_row.any() and is_column.any()):
        return matrix
    is_met = is_row[matrix.index] & np.repeat(is_column, matrix.lengths())
    return Csc(matrix.rows, matrix.start, matrix.index, np.where(is_met, 0.0, matrix.value))
