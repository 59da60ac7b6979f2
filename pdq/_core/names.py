"""Finds a row or a column by its name or its index, and names one in a message."""

from collections.abc import Sequence
from difflib import get_close_matches
from numbers import Integral

from pdq._core.node_names import NodeNames
from pdq._errors import InputError

# Searching more or longer names for a likely misspelling would delay the message.
MOST_COMPARED = 10_000
LONGEST_COMPARED = 100


class NameIndex:
    def __init__(self, kind: str, names: Sequence[str] | None, count: int) -> None:
        self._kind, self._names, self._count = kind, names or (), count
        self._positions = (
            names
            if isinstance(names, NodeNames)
            else {name: k for k, name in enumerate(names or ())}
        )

    def position(self, key: object, *, text_may_be_index: bool = False) -> int:
        """`key` is a name or an index. A name wins over text that spells an index."""
        index = key
        if isinstance(key, str):
            if (position := self._positions.get(key)) is not None:
                return position
            if text_may_be_index and key.isdecimal():
                index = int(key)
        if isinstance(index, Integral) and 0 <= int(index) < self._count:
            return int(index)
        raise InputError(
            f"the model has no {self._kind} {key!r}{spelling_hint(str(key), self._names)}"
        )


def spelling_hint(name: str, names: Sequence[str]) -> str:
    """The end of a message, if one of `names` is much like `name`."""
    if len(name) > LONGEST_COMPARED:
        return ""
    near = get_close_matches(name, names[:MOST_COMPARED], n=1)
    return f"; did you mean {near[0]!r}?" if near else ""


def label(kind: str, index: int, name: str | None) -> str:
    """What a message calls a row or a column."""
    return f"{kind} {index if name is None else repr(name)}"
