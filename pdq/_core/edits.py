"""How the rows and columns of an edited problem relate to those that it had before."""

from typing import NamedTuple

import numpy as np

from pdq._core.arrays import Indices

NEW = -1


class Edit(NamedTuple):
    """`origin` has each column's and then each row's old place in that same order, or `NEW`.

    It `keeps_entries` if no entry has changed where an old row meets an old column.
    """

    origin: Indices
    keeps_entries: bool = True

    def after(self, earlier: "Edit | None") -> "Edit":
        if earlier is None:
            return self
        origin = self.carried(earlier.origin, NEW)
        return Edit(origin, self.keeps_entries and earlier.keeps_entries)

    def carried(self, old: np.ndarray, for_new: float) -> np.ndarray:
        return np.concatenate((old, np.array([for_new], old.dtype)))[self.origin]


def edit_of(columns: Indices, rows: Indices, old_columns: int, keeps_entries: bool = True) -> Edit:
    """From each column's and each row's old index, or `NEW`."""
    return Edit(np.concatenate((columns, np.where(rows < 0, rows, rows + old_columns))), keeps_entries)
