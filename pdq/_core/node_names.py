"""The names in a deterministic equivalent. Stored pickles name this module."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import index as as_integer
from typing import Any, overload


class NodeNames(Sequence[str]):
    """A read-only list whose names are made when they are asked for.

    The root's are the core's own. Node 7's copy of Y is Y@7, with more @ if the core uses that.
    """

    def __init__(self, stems: list[list[str]], nodes: list[int]) -> None:
        """For each stage: the core's names, and the number of nodes."""
        self._stems, self._mark = stems, "@"
        sizes = (len(names) * count for names, count in zip(stems, nodes, strict=True))
        self._starts, self._first_nodes = [0, *accumulate(sizes)], [0, *accumulate(nodes)]
        while any(self._mark in name for name in stems[0]):
            self._mark += "@"
        self._places = [{name: k for k, name in enumerate(names)} for names in stems]

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, key: int) -> str: ...

    @overload
    def __getitem__(self, key: slice) -> list[str]: ...

    def __getitem__(self, key: int | slice) -> str | list[str]:
        if isinstance(key, slice):
            return [self[k] for k in range(len(self))[key]]
        position = range(len(self))[as_integer(key)]
        stage = bisect_right(self._starts, position) - 1
        node, k = divmod(position - self._starts[stage], len(self._stems[stage]))
        return self._stems[stage][k] + self._suffix(self._first_nodes[stage] + node)

    def __iter__(self) -> Iterator[str]:
        for stage, stems in enumerate(self._stems):
            for suffix in map(self._suffix, range(*self._first_nodes[stage : stage + 2])):
                yield from [stem + suffix for stem in stems]

    def __contains__(self, name: object) -> bool:
        return self.get(name) is not None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NodeNames | list | tuple):
            return NotImplemented
        return len(self) == len(other) and list(self) == list(other)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self[:3]))
        return f"[{shown}]" if len(self) <= 3 else f"[{shown}, ... {len(self):,} names]"

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        if (position := self.get(value)) is None or position not in range(len(self))[start:stop]:
            raise ValueError(f"{value!r} is not among the names")
        return position

    def get(self, name: object) -> int | None:
        """Its position, if it is one of the names."""
        if not isinstance(name, str):
            return None
        stem, mark, digits = name.rpartition(self._mark)
        is_numbered = mark and digits.isdecimal() and len(digits) < 20
        stem, node = (stem, int(digits)) if is_numbered else (name, 0)
        stage = bisect_right(self._first_nodes, node) - 1
        if stage == len(self._stems) or (k := self._places[stage].get(stem)) is None:
            return None
        position = self._starts[stage] + (node - self._first_nodes[stage]) * len(self._stems[stage])
        return position + k if self[position + k] == name else None

    def _suffix(self, node: int) -> str:
        return f"{self._mark}{node}" if node else ""


def frozen(names: Sequence[str] | None) -> Sequence[str] | None:
    return names if names is None or isinstance(names, NodeNames) else tuple(names)
