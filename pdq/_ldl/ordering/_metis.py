"""The call to METIS. As a script it serves one graph, and starts quickly by importing no pdq."""

import sys
from array import array
from typing import Any


def metis_order(start: Any, neighbour: Any) -> bytes:
    """The elimination order, as 32-bit integers."""
    import numpy as np
    import pymetis

    index_type = pymetis.zero_copy_dtype()
    graph = pymetis.CSRAdjacency(np.asarray(start, index_type), np.asarray(neighbour, index_type))
    return np.asarray(pymetis.nested_dissection(graph)[0], np.int32).tobytes()


if __name__ == "__main__":
    size, sys.path[:] = int(sys.argv[1]), sys.argv[2:]
    starts = array("q", sys.stdin.buffer.read(8 * (size + 1)))
    sys.stdout.buffer.write(metis_order(starts, array("i", sys.stdin.buffer.read())))
