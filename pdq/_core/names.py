"""Finds a row or a column by its name or its index."""

from collections.abc import Sequence
from difflib import get_close_matches
from numbers import Integral

from pdq._core.errors import InputError

# Searching more names for a likely misspelling would delay the error.
MOST_COMPARED = 10_000


class Directory:
    def __init__(self, kind: str, names: Sequence[str] | None, count: int) -> None:
        self._kind, self._names, self._count = kind, names or (), count
        self._places = {name: k for k, name in enumerate(self._names)}

    def place(self, key: object) -> int:
        if isinstance(key, str) and key in self._places:
            return self._places[key]
        if isinstance(key, Integral) and 0 <= int(key) < self._count:
            return int(key)
        near = get_close_matches(str(key), self._names[:MOST_COMPARED], n=1)
        hint = f"; did you mean {near[0]!r}?" if near else ""
        raise InputError(f"the model has no {self._kind} {key!r}{hint}")
