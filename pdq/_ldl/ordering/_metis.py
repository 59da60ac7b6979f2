"""The call to METIS. As a script it serves one graph, and imports little so as to start quickly."""

import sys
from array import array

READY = b"+"


def metis_order(start: memoryview, neighbour: memoryview, trial: int) -> bytes:
    """The elimination order, as 32-bit integers. The graph's have 64 bits.

    Each trial has its own seed. They coarsen the graph by random and by heavy edges in turn.
    """
    chosen = {"seed": trial, "ctype": trial % 2}
    if (core := sys.modules.get("_internal")) and __name__ == "__main__":
        options = core.Options()
        for name, value in chosen.items():
            options._set(getattr(core.options_indices, name.upper()), value)
        order = core.edge_nd(start, neighbour, None, options)[0]
    else:
        import pymetis

        graph = pymetis.CSRAdjacency(start, neighbour)
        order = pymetis.nested_dissection(graph, options=pymetis.Options(**chosen))[0]
    return array("i", order).tobytes()


def _load(package: str, search_path: list[str]) -> None:
    """pymetis's compiled part loads in a millisecond, and the whole package in fifty."""
    try:
        sys.path.insert(0, package)
        __import__("_internal")
    except ImportError:
        sys.path[:] = search_path
    metis_order(memoryview(array("q", [0, 1, 2])), memoryview(array("q", [1, 0])), 0)


def _read_integers(count: int) -> memoryview:
    return memoryview(sys.stdin.buffer.read(8 * count)).cast("q")


def _end_with_the_parent() -> None:
    """On Linux, the closing of the parent's end of the pipe then sends a fatal SIGIO."""
    if sys.platform == "linux":
        import fcntl
        import os

        fcntl.fcntl(0, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(0, fcntl.F_SETFL, os.O_ASYNC)


if __name__ == "__main__":
    _load(sys.argv[3], sys.argv[4:])
    sys.stdout.buffer.write(READY)
    sys.stdout.buffer.flush()
    starts = _read_integers(int(sys.argv[1]) + 1)
    neighbours = _read_integers(starts[-1])
    _end_with_the_parent()
    sys.stdout.buffer.write(metis_order(starts, neighbours, int(sys.argv[2])))
