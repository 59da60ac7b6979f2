"""A scenario tree, as the solver's stages pass it on."""

from dataclasses import dataclass, replace

from pdq._core.arrays import Floats, Indices


@dataclass(frozen=True)
class RowTree:
    """The root is node 0, and a parent's number is below its children's.

    Only the rows have nodes. Presolve moves entries between columns, so `column_nodes` places those
    afresh. The tree steers the method, but no answer depends on it.
    """

    parent: Indices
    probability: Floats
    row_node: Indices

    def of_rows(self, rows: Indices) -> "RowTree":
        return replace(self, row_node=self.row_node[rows])
