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

    def has_lost_any(self, old_count: int) -> bool:
        return bool(np.count_nonzero(self.origin != NEW) < old_count)

    def carried(self, old: np.ndarray, for_new: float) -> np.ndarray:
        return taken(old, self.origin, for_new)


def taken(values: np.ndarray, places: Indices, for_new: float = 0.0) -> np.ndarray:
    padded = np.empty(len(values) + 1, values.dtype)
    padded[:NEW], padded[NEW] = values, for_new
    return padded.take(places)


def insertion(place: int, count: int, old_count: int) -> Edit:
    origin = np.arange(-count, old_count, dtype=np.int32)
    origin[:place] = origin[count : count + place]
    origin[place : place + count] = NEW
    return Edit(origin)


def edit_of(columns: Indices, rows: Indices, old_columns: int, keeps_entries: bool = True) -> Edit:
    """From each column's and each row's old index, or `NEW`."""
    origin = np.concatenate((columns, np.where(rows == NEW, rows, rows + old_columns)))
    return Edit(origin, keeps_entries)
